// Recognises UTF-16 that has no byte-order mark.

import { decode } from './decoding.js';
import { HEAD_BYTES, type Detection, type Guess } from './sampling.js';
import { isControl } from './text.js';

/** Below this lie the alphabets. Pairs of ordinary bytes, taken for UTF-16, land above it. */
const ALPHABETS_END = 0x900;
/** Indian scripts, Thai and Georgian lie between the two, as do tabs and line ends in pairs. */
const SYLLABARIES_END = 0x2000;
const NO_CHARACTER = /[\p{Co}\p{Cn}\x7f-\x9f]/u;
const KANA = /[\u3041-\u30ff]/g;

interface Tally extends Guess {
  readonly ascii: number;
  readonly alphabetic: number;
  readonly syllabic: number;
}

/** The byte orders in which the start of the file is made of printable characters. */
export function utf16Guesses(bytes: Uint8Array): Tally[] {
  const head = bytes.subarray(0, HEAD_BYTES);
  const tallies: Tally[] = [];
  for (const encoding of ['utf-16le', 'utf-16be']) {
    const text = decode(head, encoding, true);
    if (text === undefined || text === '') continue;
    const codes = Array.from(text, (character) => character.charCodeAt(0));
    const below = (end: number): number => codes.filter((code) => code < end).length;
    // A document may hold the odd private character, such as Word's bullet.
    const strange = Array.from(text).filter((character) => NO_CHARACTER.test(character)).length;
    if (codes.includes(0) || strange + codes.filter(isControl).length > codes.length / 50) continue;
    tallies.push({
      encoding,
      text,
      ascii: below(0x80),
      alphabetic: below(ALPHABETS_END),
      syllabic: below(SYLLABARIES_END),
    });
  }
  return tallies.sort((a, b) => b.ascii - a.ascii || b.syllabic - a.syllabic);
}

/** For a file with control bytes at its start. */
export function detectUtf16(bytes: Uint8Array): Detection | undefined {
  const [best, other] = utf16Guesses(bytes);
  if (best === undefined) return undefined;
  const guesses: Detection['guesses'] = other === undefined ? [best] : [best, other];

  const half = best.text.length / 2;
  const narrow = best.alphabetic > half || (best.syllabic > half && best.ascii > 0);
  if (narrow && best.syllabic > (other?.syllabic ?? 0)) return { settled: true, guesses };

  // ASCII, read two bytes at a time, is all Han characters: a stray NUL must not make it Chinese.
  const head = bytes.subarray(0, HEAD_BYTES);
  const japanese = (best.text.match(KANA)?.length ?? 0) > half / 2;
  if (!japanese && isUtf8(head)) return undefined;
  if (decode(bytes, best.encoding) === undefined) return undefined;
  if (best.ascii >= 4 && best.ascii >= 4 * (other?.ascii ?? 0) && best.ascii > half / 25) {
    return { settled: true, guesses };
  }
  // Such text has a control byte in about one character in ten, unlike a code page.
  const controls = head.filter(isControl).length;
  return japanese || controls > head.length / 50 ? { settled: false, guesses } : undefined;
}

function isUtf8(head: Uint8Array): boolean {
  return decode(head, 'utf-8', true) !== undefined;
}
