// Texts that share nothing by chance, and the plain searches that the index must agree with.

const SCRIPTS = [
  [...'abcdefghijklmnopqrstuvwxyz'],
  [...'абвгдежзиклмнопрстуфхцчшщ'],
  [...'日月火水木金土山川田人口目耳手足'],
  [...'😀😁😂🤣😃😄😅😆😉😊𝒳𝒴é'],
];

/** Random words, of exactly so many code points. */
export function prose(dice, length, letters = SCRIPTS[0]) {
  const symbols = [...letters, ' ', ' ', ' ', ' '];
  return Array.from(dice.bytes(length), (byte) => symbols[byte % symbols.length]).join('');
}

export function proseInAnyScript(dice, length) {
  return prose(dice, length, dice.pick(SCRIPTS));
}

export function gramsOf(text, length) {
  const symbols = [...text];
  const count = Math.max(symbols.length - length + 1, 0);
  const starts = [0];
  for (const symbol of symbols) starts.push(starts.at(-1) + symbol.length);
  return Array.from({ length: count }, (_, at) => text.slice(starts[at], starts[at + length]));
}

/** For each other text that has any, how much of `text` lies in passages which it has too. */
export function sharedLengths(text, others, length = 50) {
  const own = gramsOf(text, length);
  const wanted = new Set(own);
  const lengths = new Map();
  for (const [id, other] of others) {
    const theirs = new Set(gramsOf(other, length).filter((gram) => wanted.has(gram)));
    let [covered, end] = [0, 0];
    if (theirs.size === 0) continue;
    own.forEach((gram, at) => {
      if (!theirs.has(gram)) return;
      covered += at + length - Math.max(at, end);
      end = at + length;
    });
    lengths.set(id, covered);
  }
  return lengths;
}

export function matchesOf(needle, text) {
  const { length } = [...needle];
  return gramsOf(text, length).flatMap((gram, start) =>
    gram === needle ? { start, end: start + length } : [],
  );
}

/** Runs steps to their end, and counts them. */
export function finish(steps) {
  for (let count = 0; ; count++) {
    const { done, value } = steps.next();
    if (done) return { value, count };
  }
}
