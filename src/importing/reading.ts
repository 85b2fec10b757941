// Turns a file, however it was saved, into the text of a work.

import { findDamage, utf8Evidence } from './damage.js';
import { decode, encodingNamed, markedEncoding } from './decoding.js';
import { formatOf, isSvg } from './formats.js';
import { detectLegacy } from './legacy.js';
import { contrast, excerptsOf, HEAD_BYTES, type Detection } from './sampling.js';
import { flawOf, hasControls, tidy } from './text.js';
import { detectUtf16 } from './utf16.js';

export type Reading =
  /** With LF line ends, in NFC, and without a byte-order mark. */
  | { readonly kind: 'text'; readonly text: string; readonly encoding: string }
  | { readonly kind: 'image'; readonly mimeType: string }
  /** Likeliest first. Each sample is a short stretch where the candidates differ. */
  | {
      readonly kind: 'ambiguous';
      readonly candidates: readonly { readonly encoding: string; readonly sample: string }[];
    }
  /** The reason reads on from the file's name: "it is a PDF, not plain text". */
  | { readonly kind: 'unreadable'; readonly reason: string };

/** Half of the longest string that V8 can make. */
const FILE_MIB_MAX = 256;

const SVG: Reading = { kind: 'image', mimeType: 'image/svg+xml' };

/**
 * `encoding` is for files that do not tell their own, so one label can serve a whole folder in
 * which some files are Unicode.
 */
export function readFile(bytes: Uint8Array, options: { readonly encoding?: string } = {}): Reading {
  const label = options.encoding;
  const given = label === undefined ? undefined : encodingNamed(label);
  if (label !== undefined && given === undefined) {
    return unreadable(`"${label}" is not a known encoding, such as windows-1252 or shift_jis`);
  }

  const format = formatOf(bytes);
  if (format?.mimeType !== undefined) return { kind: 'image', mimeType: format.mimeType };
  if (format !== undefined) return unreadable(`it is ${format.name}, not plain text`);
  if (bytes.length > FILE_MIB_MAX * 2 ** 20) {
    return unreadable(`it is larger than ${FILE_MIB_MAX} MiB`);
  }

  const marked = markedEncoding(bytes);
  if (marked !== undefined) return readAs(bytes, marked);

  // UTF-16 often passes for UTF-8 that is full of control characters.
  if (hasControls(bytes.subarray(0, HEAD_BYTES))) {
    const wide = readWide(bytes, given);
    if (wide !== undefined) return wide;
  }
  return readUtf8(bytes) ?? readLegacy(bytes, given);
}

function readWide(bytes: Uint8Array, given: string | undefined): Reading | undefined {
  const detection = detectUtf16(bytes);
  if (detection?.settled === true) return readDetected(bytes, detection);
  if (given !== undefined && /^utf-(16|32)/.test(given)) {
    // A log with a bell in it is still UTF-8.
    const narrow = readUtf8(bytes);
    return narrow?.kind === 'text' ? narrow : readAs(bytes, given);
  }
  return detection === undefined ? undefined : readDetected(bytes, detection);
}

function readUtf8(bytes: Uint8Array): Reading | undefined {
  const text = decode(bytes, 'utf-8');
  if (text === undefined) return undefined;
  // ISO-2022-JP spells Japanese in ASCII, after one of these escapes.
  if (text.includes('\x1b$B') || text.includes('\x1b$@')) {
    const japanese = decode(bytes, 'iso-2022-jp');
    if (japanese !== undefined) return finish(japanese, 'iso-2022-jp');
  }
  return finish(text, 'utf-8');
}

function readLegacy(bytes: Uint8Array, given: string | undefined): Reading {
  if (given?.startsWith('utf-') === true) return readAs(bytes, given);

  // Control characters are the same bytes in every code page.
  const flaw = flawOf(decode(bytes, 'windows-1252') ?? '');
  if (flaw !== undefined) return unreadable(flaw);

  const excerpts = excerptsOf(bytes);
  const evidence = utf8Evidence(excerpts);
  if (evidence === 'strong') return readAs(bytes, 'utf-8');
  if (given !== undefined) return readAs(bytes, given);

  const detection = detectLegacy(bytes, excerpts);
  if (evidence === 'some' && !detection.settled) return readAs(bytes, 'utf-8');
  return readDetected(bytes, detection);
}

function readDetected(bytes: Uint8Array, { settled, guesses }: Detection): Reading {
  const likeliest = readAs(bytes, guesses[0].encoding);
  if (settled || likeliest.kind !== 'text') return likeliest;
  return { kind: 'ambiguous', candidates: contrast(guesses) };
}

function readAs(bytes: Uint8Array, encoding: string): Reading {
  const text = decode(bytes, encoding);
  return text === undefined ? unreadable(findDamage(bytes, encoding)) : finish(text, encoding);
}

function finish(decoded: string, encoding: string): Reading {
  const flaw = flawOf(decoded);
  if (flaw !== undefined) return unreadable(flaw);
  const text = tidy(decoded);
  return isSvg(text) ? SVG : { kind: 'text', text, encoding };
}

function unreadable(reason: string): Reading {
  return { kind: 'unreadable', reason };
}
