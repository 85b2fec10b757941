import { deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { weightOfBlocks } from '../../src/ledger/block.js';
import { ByteReader, ByteWriter, DecodeError } from '../../src/ledger/bytes.js';
import { nameChange, refOf, subjectOf } from '../../src/ledger/change.js';
import { OversizeError } from '../../src/ledger/envelope.js';
import { decodePack, findForgery } from '../../src/ledger/pack.js';
import { MiB, PACK_BYTES_MAX, PACK_ITEMS_MAX } from '../../src/runtime/limits.js';
import { packOf } from '../support/forger.js';
import { check, eachSeed } from '../support/seeded.js';
import { forgers, randomBlocks, streakyChanges } from './random-blocks.js';

const [alice, bob] = forgers;

const unsigned = (blocks) => blocks.map((block) => ({ ...block, signature: null }));

describe('a pack', () => {
  it('gives back its blocks, verifies alone, and is within their weight', () =>
    eachSeed(60, (dice) => {
      const blocks = randomBlocks(dice, 40).slice(dice.below(39));
      const bytes = packOf(...blocks);
      const decoded = decodePack(bytes).blocks;
      expect(unsigned(decoded)).toEqual(unsigned(blocks));
      expect(findForgery(decoded)).toBeUndefined();
      expect(bytes.length).toBeLessThan(weightOfBlocks(blocks));
    }));

  it('gives back streaks of typing, of steps, and of neither', () =>
    eachSeed(60, (dice) => {
      const block = alice.block(null, streakyChanges(dice, 80));
      expect(unsigned(decodePack(packOf(block)).blocks)).toEqual(unsigned([block]));
    }));

  it('keeps one signature for a chain of blocks', () => {
    const chain = [alice.block(null, [])];
    while (chain.length < 1000) chain.push(alice.block(chain.at(-1), []));
    const bytes = packOf(...chain);
    expect(decodePack(bytes).blocks.filter((block) => block.signature !== null)).toHaveLength(1);
    expect(bytes.length).toBeLessThan(200);
  });

  it("does not let one node's signature vouch for another's block", () => {
    const [claimed] = unsigned([alice.block(null, [alice.creation('not hers')])]);
    expect(findForgery([claimed, bob.block(claimed, [])])).toBe(claimed);
    expect(findForgery([claimed, bob.block(null, [], [claimed])])).toBe(claimed);
    expect(findForgery([claimed, alice.block(claimed, [])])).toBeUndefined();
  });

  it.each([
    [
      'inflates past the limit',
      () => Uint8Array.of(1, ...deflateRawSync(Buffer.alloc(PACK_BYTES_MAX + 2 * MiB))),
    ],
    ['repeats one body past the limit', () => packOf(alice.block(null, repeated(40, MiB)))],
    ['holds too many changes', () => packOf(alice.block(null, repeated(PACK_ITEMS_MAX, 1)))],
    ['holds a change over the limit', () => packOf(alice.block(null, repeated(1, 32 * MiB)))],
  ])('is oversized if it %s', (_, make) => {
    expect(() => decodePack(make())).toThrow(OversizeError);
  });
});

function repeated(count, bodyBytes) {
  const changes = [nameChange({ ...alice.creation(''), body: new Uint8Array(bodyBytes) })];
  while (changes.length < count) {
    const last = changes.at(-1);
    const next = { subject: subjectOf(last), counter: last.counter + 1, parents: [refOf(last)] };
    changes.push(nameChange({ ...last, ...next }));
  }
  return changes;
}

describe('bytes', () => {
  it('carry any safe integer and any text exactly', () => {
    const signed = fc.integer({ min: -(2 ** 52) + 1, max: 2 ** 52 - 1 });
    const text = fc
      .string({ unit: 'binary' })
      .map((rest) => (rest.length % 2 ? `\ufeff${rest}` : rest));
    const property = fc.property(fc.maxSafeNat(), signed, text, (...values) => {
      const input = new ByteReader(
        new ByteWriter().uint(values[0]).int(values[1]).text(values[2]).finish(),
      );
      expect([input.uint(), input.int(), input.text(), input.remaining]).toEqual([...values, 0]);
    });
    check(property, 500);
  });

  it.each([
    ['a number of 2^53', [0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x80, 0x10], (at) => at.uint()],
    ['an endless number', Array(20).fill(0x80), (at) => at.uint()],
    ['an encoded surrogate', [3, 0xed, 0xa0, 0x80], (at) => at.text()],
    ['a list longer than its bytes', [0xff, 0xff, 0xff, 0x7f, 1], (at) => at.list(() => at.byte())],
  ])('refuse %s', (_, bytes, read) => {
    expect(() => read(new ByteReader(Uint8Array.from(bytes)))).toThrow(DecodeError);
  });
});
