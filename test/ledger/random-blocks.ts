import { nameChange, refOf, subjectOf } from '../../src/ledger/change.js';
import { Dice } from '../support/dice.js';
import { Forger } from '../support/forger.js';

export const forgers = [1, 2, 3].map((seed) => new Forger(new Dice(seed).bytes(32)));
const [alice, bob] = forgers;

/** Blocks of three nodes, with forks, merges, and changes both typed and arbitrary. */
export function randomBlocks(dice, count) {
  const blocks = [];
  const changes = [];
  const randomChange = () => {
    const parent =
      changes.length > 0 && dice.chance(0.9) ? dice.pick(changes.slice(-3)) : undefined;
    if (parent === undefined)
      return alice.creation('text', { writer: dice.below(2 ** 47), counter: 0 });
    const step = dice.below(3);
    const stepped = parent.body.map((byte, at) =>
      at === parent.body.length - 1 ? byte + step : byte,
    );
    return nameChange({
      ...parent,
      subject: subjectOf(parent),
      origin: dice.chance(0.1) ? bob.identity.id : parent.origin,
      counter: parent.counter + (dice.chance(0.9) ? 1 : dice.below(2 ** 40)),
      // One reference in twenty has the right hash and a wrong dot.
      parents: [{ ...refOf(parent), writer: dice.chance(0.05) ? 5 : parent.writer }],
      body: dice.chance(0.7) ? stepped : new Uint8Array(dice.bytes(dice.below(40))),
    });
  };
  while (blocks.length < count) {
    const forger = dice.pick(forgers);
    const own = blocks.filter((block) => block.node === forger.identity.id);
    const previous = (dice.chance(0.9) ? own.at(-1) : dice.pick(own)) ?? null;
    const fresh = Array.from(
      { length: dice.below(6) },
      () => changes[changes.push(randomChange()) - 1],
    );
    const seen = blocks.length > 0 && dice.chance(0.5) ? [dice.pick(blocks)] : [];
    const block = forger.block(previous, fresh, seen);
    if (!blocks.some(({ hash }) => hash === block.hash)) blocks.push(block);
  }
  return blocks;
}

/** Changes that continue one another, in runs that vary one last byte, take one step, or neither. */
export function streakyChanges(dice, count) {
  const changes = [alice.creation('text', { counter: 0 })];
  let next;
  while (changes.length < count) {
    const parent = dice.chance(0.95) ? changes.at(-1) : dice.pick(changes);
    if (next === undefined || dice.chance(0.15)) {
      const step = dice.bytes(8).map((byte) => (dice.chance(0.5) ? byte : 0));
      next = dice.pick([
        (body) => body.map((byte, at) => (at === body.length - 1 ? dice.below(256) : byte)),
        (body) => body.map((byte, at) => byte + step[at % 8]),
        () => new Uint8Array(dice.bytes(dice.below(8))),
      ]);
    }
    const follows = { subject: subjectOf(parent), parents: [refOf(parent)] };
    const body = next(parent.body);
    changes.push(nameChange({ ...parent, ...follows, counter: parent.counter + 1, body }));
  }
  return changes;
}
