// Recognises damaged UTF-8, and says where a file stops being valid.

import { decoderFor, feed } from './decoding.js';

const CHUNK_BYTES = 4096;

/** How far the excerpts of a file that is not valid UTF-8 look like UTF-8 all the same. */
export function utf8Evidence(excerpts: readonly Uint8Array[]): 'strong' | 'some' | 'none' {
  let good = 0;
  let bad = 0;
  for (const excerpt of excerpts) {
    for (const character of new TextDecoder().decode(excerpt, { stream: true })) {
      if (character === '\ufffd') bad++;
      else if (character > '\x7f') good++;
    }
  }
  // A few characters of GBK or Thai can be valid UTF-8 by chance.
  if (good >= 12 && good >= 4 * bad) return 'strong';
  return good > 0 && good >= bad ? 'some' : 'none';
}

/** The reason to give for bytes that are not valid in the encoding. */
export function findDamage(bytes: Uint8Array, encoding: string): string {
  // A decoder does not say where it failed: find the chunk, then go through that byte by byte.
  const scout = decoderFor(encoding);
  let at = 0;
  while (at < bytes.length) {
    if (feed(scout, bytes.subarray(at, at + CHUNK_BYTES), true) === undefined) break;
    at += CHUNK_BYTES;
  }

  const decoder = decoderFor(encoding);
  let before = feed(decoder, bytes.subarray(0, at), true) ?? '';
  for (; at < bytes.length; at++) {
    const more = feed(decoder, bytes.subarray(at, at + 1), true);
    if (more === undefined) break;
    before += more;
  }

  const name = encoding.startsWith('utf-') ? encoding.toUpperCase() : encoding;
  if (at >= bytes.length) {
    return `it is cut short within a character of ${name}, at ${placeAfter(before)}`;
  }
  return `it is damaged at ${placeAfter(before)}, where it is not valid ${name}`;
}

function placeAfter(text: string): string {
  let line = 1;
  let column = 1;
  let previous = '';
  for (const character of text) {
    if (character === '\r' || (character === '\n' && previous !== '\r')) line++;
    column = character === '\r' || character === '\n' ? 1 : column + 1;
    previous = character;
  }
  return `line ${line}, column ${column}`;
}
