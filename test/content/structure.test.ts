import { describe, expect, it } from 'vitest';
import { decodeStructureBody, encodeStructureBody } from '../../src/content/structure/body.js';
import { parseAssertion } from '../../src/content/structure/payload.js';
import { StructuredDocument } from '../../src/content/structure/structured-document.js';
import { fromHex, toHex } from '../../src/ledger/bytes.js';
import { nameChange, refOf } from '../../src/ledger/change.js';
import { ASSERTIONS_PER_CHANGE_MAX } from '../../src/runtime/limits.js';
import { eachSeed } from '../support/seeded.js';
import * as say from '../support/structure.js';

const bodyOf = (payloads, creates = false) =>
  encodeStructureBody({ creates, assertions: payloads.map(parseAssertion) });

function changeOf(dot, parents, payloads) {
  const body = bodyOf(payloads, parents.length === 0);
  const fields = { subject: null, author: null, origin: null, ...dot, body };
  return nameChange({ ...fields, parents: parents.map(refOf) });
}

class Replica {
  readonly changes = [];
  readonly document = new StructuredDocument((revision) => this.changes[revision].hash);

  constructor(changes) {
    for (const change of changes) {
      const checked = this.document.check(this.revisionsOf(change.parents), change.body);
      this.changes.push(change);
      this.document.apply(change, checked);
    }
  }

  pastOf(changes) {
    return this.document.history.pastOf(this.revisionsOf(changes));
  }

  private revisionsOf(changes) {
    return changes.map((change) => this.document.history.find(change));
  }
}

/** A random order in which parents come first. */
function deliveryOrder(changes, dice) {
  const delivered = new Map();
  while (delivered.size < changes.length) {
    const isReady = ({ hash, parents }) =>
      !delivered.has(hash) && parents.every((parent) => delivered.has(parent.hash));
    const change = dice.pick(changes.filter(isReady));
    delivered.set(change.hash, change);
  }
  return [...delivered.values()];
}

const creation = changeOf({ writer: 1, counter: 0 }, [], [say.createSpan(1)]);

describe('a structured document', () => {
  it('gives concurrent texts as the same Alternatives in either order, until one is chosen', () => {
    const sides = ['Wednesday', 'Tuesday'].map((text, writer) =>
      changeOf({ writer, counter: 1 }, [creation], [say.setText(1, text)]),
    );
    const choice = changeOf({ writer: 1, counter: 2 }, sides, [say.setText(1, 'Tuesday')]);
    for (const order of [sides, sides.toReversed()]) {
      const replica = new Replica([creation, ...order, choice]);
      const textIn = (past) => JSON.parse(replica.document.materializeSpanJson(past, 1)).text;
      expect(textIn(replica.pastOf(sides))).toEqual({ Alternatives: ['Tuesday', 'Wednesday'] });
      expect(textIn(undefined)).toEqual({ Single: 'Tuesday' });
    }
  });

  it('reads as a naive model does, now and at any version, whatever the order of delivery', () =>
    eachSeed(30, (dice) => {
      const model = new say.NaiveStructure();
      const changes = [];
      const pickPoint = () =>
        changes.length - 1 - dice.below(Math.min(changes.length, dice.pick([4, 100])));
      const pickPoints = () => [...new Set(Array.from({ length: 1 + dice.below(3) }, pickPoint))];
      while (changes.length < 40) {
        const parents = changes.length === 0 ? [] : pickPoints();
        const payloads = Array.from({ length: dice.below(7) }, () => say.randomPayload(dice));
        // Each counter is used twice, so some changes are twins.
        const dot = { writer: dice.below(2), counter: changes.length >> 1 };
        const refs = parents.map((point) => changes[point]);
        const change = changeOf(dot, refs, payloads);
        if (changes.some(({ hash }) => hash === change.hash)) continue;
        const point = model.after(parents);
        for (const payload of payloads) model.add(point, payload);
        changes.push(change);
      }

      const replicas = [1, 2, 3].map(() => new Replica(deliveryOrder(changes, dice)));
      for (const points of [[...changes.keys()], pickPoints(), pickPoints(), [dice.below(40)]]) {
        const view = model.at(points);
        const expected = say.IDS.flatMap((id) => [view.document(id), view.node(id), view.span(id)]);
        for (const replica of replicas) {
          const { document } = replica;
          const past = replica.pastOf(points.map((point) => changes[point]));
          const read = say.IDS.flatMap((id) => [
            document.materializeJson(past, id),
            document.materializeNodeJson(past, id),
            document.materializeSpanJson(past, id),
          ]);
          expect(read).toEqual(expected.map((value) => JSON.stringify(value)));
        }
      }
    }));

  it('is created once, by a change with no parents that says so', () => {
    const [creating, plain] = [bodyOf([], true), bodyOf([say.createNode(1)])];
    const verdicts = ({ document }, parents) =>
      [creating, plain].map((body) => document.check(parents, body) !== undefined);
    expect(verdicts(new Replica([]), [])).toEqual([true, false]);
    expect(verdicts(new Replica([creation]), [])).toEqual([false, false]);
    expect(verdicts(new Replica([creation]), [0])).toEqual([false, true]);
    const creates = (body) => decodeStructureBody(body).creates;
    expect([creating, plain, bodyOf([])].map(creates)).toEqual([true, false, false]);
  });

  it('counts its assertions, and their text in its size', () => {
    const long = changeOf({ writer: 1, counter: 1 }, [creation], [say.setText(1, 'x'.repeat(1e5))]);
    const [small, large] = [[creation], [creation, long]].map((all) => new Replica(all).document);
    expect([small.assertionCount, large.assertionCount]).toEqual([1, 2]);
    expect(large.estimatedBytes - small.estimatedBytes).toBeGreaterThan(1e5);
  });
});

describe("a structured document's change", () => {
  const { document } = new Replica([creation]);

  it.each([
    [say.createNode(1, 'é'), '210102c3a9'],
    [say.attachChild(1, 2, 300), '220102ac02'],
    [say.detachChild(1, 2), '230102'],
    [say.deleteNode(Number.MAX_SAFE_INTEGER), '24ffffffffffffff0f'],
    [say.createSpan(1), '2501'],
    [say.setText(1, '\ufeff'), '260103efbbbf'],
    [say.deleteSpan(1), '2701'],
    [say.attachSpan(1, 2, 2 ** 32 - 1), '280102ffffffff0f'],
    [say.detachSpan(1, 2), '290102'],
    [say.createAnnotation(1, 'a', 'b'), '2a0101610162'],
    [say.annotateNode(2, 1), '2b0102'],
    [say.annotateSpan(2, 1), '2c0102'],
    [say.deleteAnnotation(1), '2d01'],
  ])('stores %j as %s', (payload, hex) => {
    expect(toHex(bodyOf([payload], true))).toBe(`20${hex}`);
    expect(decodeStructureBody(fromHex(hex)).assertions).toEqual([parseAssertion(payload)]);
  });

  it.each([
    ["a work's assertion", '020161'],
    ['a creation after an assertion', '250120'],
    ['an assertion cut short', '26010561'],
    ['an id of 2^53', '258080808080808010'],
    ['an ordinal of 2^32', '2201028080808010'],
    ['a lone surrogate', '260103eda0bd'],
  ])('is invalid with %s', (_name, hex) => {
    expect(document.check([0], fromHex(hex))).toBeUndefined();
  });

  it('may hold the most assertions allowed, and no more', () => {
    const body = Buffer.alloc(2 * (ASSERTIONS_PER_CHANGE_MAX + 1), bodyOf([say.createSpan(1)]));
    expect(document.check([0], body.subarray(2)).assertions.length).toBe(ASSERTIONS_PER_CHANGE_MAX);
    expect(document.check([0], body)).toBeUndefined();
  });

  it('is judged without throwing, however it is damaged', () =>
    eachSeed(3, (dice) => {
      const verdicts = new Set();
      for (let run = 0; run < 500; run++) {
        const body = bodyOf([say.randomPayload(dice), say.randomPayload(dice)]);
        body[dice.below(body.length)] = dice.below(256);
        verdicts.add(document.check([0], body) !== undefined);
      }
      expect(verdicts).toEqual(new Set([true, false]));
    }));
});
