// The parts of a file that detection looks at, and those that a person is shown.

export interface Guess {
  readonly encoding: string;
  /** The sample, read in that encoding. */
  readonly text: string;
}

export interface Detection {
  /** Whether the first guess is safe to take without asking. */
  readonly settled: boolean;
  readonly guesses: readonly [Guess, ...Guess[]];
}

export const HEAD_BYTES = 8192;

const SAMPLE_BYTES = 8192;
const CONTEXT_BYTES = 160;
const EXCERPT_BYTES_MAX = 1024;
const SHOWN_BEFORE = 20;
const SHOWN_LENGTH = 60;
const SPACE = 0x20;

/**
 * The stretches around bytes beyond ASCII, which alone tell code pages apart. Once the sample is
 * full, a stretch is added only for a byte value that is new, of which there are at most 128.
 * Each starts on a character in every code page, but a long one may end within a character.
 */
export function excerptsOf(bytes: Uint8Array): Uint8Array[] {
  const excerpts: Uint8Array[] = [];
  const seen = new Uint8Array(256).fill(1, 0, 0x80);
  let size = 0;
  let taken = 0;
  let lastHigh = -Infinity;
  // The last place where a character surely starts.
  let boundary = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] ?? 0;
    // Only the byte after a high one can be the ASCII end of a character, and it is never a space.
    if (byte <= SPACE || at - lastHigh > 1) boundary = at;
    if (byte < 0x80) continue;
    const asciiFrom = Math.max(0, lastHigh + 2);
    lastHigh = at;
    if (at < taken || (size >= SAMPLE_BYTES && seen[byte] === 1)) continue;

    const from = Math.min(boundary, Math.max(asciiFrom, at - CONTEXT_BYTES));
    if (at - from >= EXCERPT_BYTES_MAX) continue;

    const limit = Math.min(bytes.length, from + EXCERPT_BYTES_MAX);
    taken = Math.min(limit, at + CONTEXT_BYTES);
    while (taken < limit && (bytes[taken] ?? 0) > SPACE) taken++;
    const excerpt = bytes.subarray(from, taken);
    for (const value of excerpt) seen[value] = 1;
    excerpts.push(excerpt);
    size += excerpt.length;
  }
  return excerpts;
}

/** Shows each guess where it parts from the one that it is most like, so no two look the same. */
export function contrast(guesses: readonly Guess[]): { encoding: string; sample: string }[] {
  return guesses.map(({ encoding, text }) => {
    const others = guesses.filter((other) => other.text !== text);
    const parting = Math.max(0, ...others.map((other) => sharedLength(text, other.text)));
    const before = Array.from(text.slice(0, parting)).slice(-SHOWN_BEFORE).join('');
    const shown = Array.from(before + text.slice(parting)).slice(0, SHOWN_LENGTH);
    // The sample goes to a terminal, which would obey a control character.
    const sample = shown
      .join('')
      .replace(/[\t\n\r ]+/g, ' ')
      .replace(/\p{Cc}/gu, '?');
    return { encoding, sample: sample.trim().normalize('NFC') };
  });
}

function sharedLength(one: string, other: string): number {
  let length = 0;
  while (length < one.length && one[length] === other[length]) length++;
  return length;
}
