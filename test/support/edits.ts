import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

const TRACES = process.env.XUDANU_TRACES;

export const hasTraces = Boolean(TRACES);
export const NO_TRACES = 'skipped: set XUDANU_TRACES to the folder of editing traces';

export function loadTrace(name) {
  return JSON.parse(gunzipSync(readFileSync(join(TRACES, `${name}.json.gz`))).toString());
}

/** For use in a test: the trace, or else a skip that says why. */
export function traceOrSkip(name, context) {
  if (hasTraces) return loadTrace(name);
  console.warn(`${context.task.name}: ${NO_TRACES}`);
  return context.skip(NO_TRACES);
}

const ALPHABET = [...'abcdefgh  \n', 'é', '\u0301', 'ש', '😀', '𝒳', '\0'];

export function randomText(dice, length) {
  return Array.from({ length }, () => dice.pick(ALPHABET)).join('');
}

/** A trace in the real ones' shape: typing, backspacing, jumps and the odd paste or cut. */
export function generateTrace(dice, count) {
  const text = [];
  const txns = [];
  let cursor = 0;
  while (txns.length < count) {
    if (dice.chance(0.05)) cursor = dice.below(text.length + 1);
    let patch = [cursor, 0, randomText(dice, dice.chance(0.01) ? 1 + dice.below(700) : 1)];
    if (cursor > 0 && dice.chance(0.2)) patch = [cursor - 1, 1, ''];
    else if (dice.chance(0.01)) patch[1] = dice.below(Math.min(500, text.length - cursor));
    text.splice(patch[0], patch[1], ...patch[2]);
    cursor = patch[0] + [...patch[2]].length;
    txns.push({ patches: [patch] });
  }
  return { txns, endContent: text.join('') };
}

export function patchesOf(trace) {
  return trace.txns.flatMap((txn) => txn.patches);
}

export function opsOf([position, deleted, inserted]) {
  return [
    { type: 'retain', count: position },
    { type: 'delete', count: deleted },
    { type: 'insert', text: inserted },
  ];
}

/** The text after each of the wanted numbers of patches, by a plain array. */
export function textsAfter(patches, counts) {
  const text = [];
  const texts = new Map([[0, '']]);
  patches.forEach(([position, deleted, inserted], index) => {
    text.splice(position, deleted, ...inserted);
    if (counts.includes(index + 1)) texts.set(index + 1, text.join(''));
  });
  return counts.map((count) => texts.get(count));
}
