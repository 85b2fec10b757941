import { expect, it } from 'vitest';
import {
  MATERIALIZED_ITEMS_MAX,
  MATERIALIZED_TEXT_UNITS_MAX,
  MiB,
} from '../../src/runtime/limits.js';
import * as say from '../support/structure.js';
import { Sketch } from './sketch.js';

const range = (count, first = 1) => Array.from({ length: count }, (_, index) => first + index);

function sketchOf(payloads) {
  const sketch = new Sketch();
  return [sketch, sketch.say(sketch.start(), payloads)];
}

/** Node 1 with `count` children, which all hold node 0 and so its spans. */
function sharedSpans(count, spanIds, text) {
  return [
    say.createNode(1, ''),
    ...spanIds.flatMap((id) => [say.createSpan(id), say.setText(id, text)]),
    ...range(count, 2).flatMap((id) => [
      say.createNode(id, ''),
      say.attachChild(1, id),
      say.attachChild(id, 0),
    ]),
    say.createNode(0, ''),
    ...spanIds.map((id) => say.attachSpan(0, id)),
  ];
}

it('materializes a ring of 100,000 levels, as objects and as JSON', () => {
  const depth = 100_000;
  const [sketch, at] = sketchOf(
    range(depth).flatMap((id) => [say.createNode(id), say.attachChild(id, (id % depth) + 1)]),
  );
  for (const { root } of [sketch.document(at), JSON.parse(sketch.json(at))]) {
    const ids = [];
    for (let node = root; node !== undefined; node = node.children[0]) ids.push(node.node_id);
    expect(ids.join()).toBe(range(depth).join());
  }
});

it('refuses diamonds that would double 200 times, and still gives their last levels', () => {
  const level = (top) => [
    ...[top, top + 1, top + 2].map((id) => say.createNode(id)),
    ...[top + 1, top + 2].flatMap((id) => [say.attachChild(top, id), say.attachChild(id, top + 3)]),
  ];
  const [sketch, at] = sketchOf(range(200, 0).flatMap((index) => level(1 + 3 * index)));
  expect(() => sketch.json(at)).toThrow(RangeError);
  expect(() => sketch.node(at)).toThrow(/^too large to materialize: more than 1000000 /);
  expect(sketch.json(at, 1 + 3 * 197).match(/node_id/g)).toHaveLength(3 * (1 + 2 + 4));
});

it('refuses 100 nodes that each hold all the others', () => {
  const ids = range(100);
  const [sketch, at] = sketchOf(
    ids.flatMap((id) => [say.createNode(id), ...ids.map((child) => say.attachChild(id, child))]),
  );
  expect(() => sketch.document(at)).toThrow(/too large/);
});

it('takes the most items allowed, and refuses one more', () => {
  // Each child counts itself, the shared node and that node's spans.
  const [children, spans] = [999, 999];
  expect(1 + children * (2 + spans)).toBe(MATERIALIZED_ITEMS_MAX);
  const [sketch, at] = sketchOf(sharedSpans(children, range(spans), ''));
  expect(sketch.node(at).children[children - 1].children[0].spans).toHaveLength(spans);
  expect(() => sketch.node(sketch.after(at, say.attachSpan(1, 1)))).toThrow(/too large/);
});

it('takes the most text allowed, and refuses one more unit', () => {
  const copies = MATERIALIZED_TEXT_UNITS_MAX / MiB;
  const [sketch, at] = sketchOf(sharedSpans(copies, [1], 'x'.repeat(MiB)));
  expect(sketch.node(at).children).toHaveLength(copies);
  expect(() => sketch.json(sketch.after(at, say.createNode(1, 'p')))).toThrow(/units of text/);
});
