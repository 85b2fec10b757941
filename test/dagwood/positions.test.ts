import { expect, it } from 'vitest';
import {
  DagWood,
  Ent,
  WasmAssertionStore,
  WasmDagWood,
  WasmEnt,
  WasmTracePosition,
  WasmTraceView,
} from '../../src/dagwood/index.js';
import { eachSeed } from '../support/seeded.js';
import * as say from '../support/structure.js';

const pairOf = ({ branch, position }) => `${branch}.${position}`;
const wasmPairOf = (at) => [at.branch(), at.position()];

it('numbers positions as Udanax Gold does', () => {
  const dagWood = new DagWood();
  const first = dagWood.newPosition();
  const extended = dagWood.newPositionAfter(first);
  const forked = dagWood.newPositionAfter(first);
  const fromRoot = dagWood.newPositionAfter(dagWood.root());
  const merged = dagWood.newSuccessorAfter(extended, forked);
  const afterMerging = dagWood.newPositionAfter(extended);
  const made = [dagWood.root(), first, extended, forked, fromRoot, merged, afterMerging];
  expect(made.map(pairOf).join(' ')).toBe('1.1 3.3 3.4 4.3 5.3 6.3 3.5');
});

it('answers about ancestry and views as sets of ancestors do', () =>
  eachSeed(10, (dice) => {
    const dagWood = new DagWood();
    const model = new say.NaiveStructure();
    const positions = [dagWood.root()];
    const views = [dagWood.traceView(dagWood.root())];
    model.after([]);
    while (positions.length < 80) {
      const [a, b] = [dice.below(positions.length), dice.below(positions.length)];
      const merges = dice.chance(0.3);
      model.after(merges ? [a, b] : [a]);
      positions.push(
        merges
          ? dagWood.newSuccessorAfter(positions[a], positions[b])
          : dagWood.newPositionAfter(positions[a]),
      );
      views.push(dagWood.traceView(positions.at(-1)));
    }
    views.forEach((view, point) => {
      const seen = positions.filter((_, other) => model.ancestors[point].has(other));
      const highest = new Map(seen.map(({ branch, position }) => [branch, position]));
      expect(positions.filter((at) => view.isVisible(at))).toEqual(seen);
      expect(positions.filter((at) => dagWood.isLe(at, view.reference))).toEqual(seen);
      expect(view.branchCount).toBe(highest.size);
      expect(positions.map((at) => view.visibleMaxFor(at))).toEqual(
        positions.map(({ branch }) => highest.get(branch) ?? null),
      );
    });
  }));

it('gives each trace of an Ent a branch of its own', () => {
  const ent = new Ent();
  const traces = [ent.newTrace(), ent.newTrace()];
  expect(traces.map(pairOf)).toEqual(['3.3', '4.3']);
  expect(ent.dagWood.isLe(...traces)).toBe(false);
  expect(wasmPairOf(new WasmEnt().new_trace())).toEqual([3, 3]);
  expect(WasmEnt.table_segment_max_size()).toBe(16_384);
});

it("serves every method under upstream's name", () => {
  const dagWood = new WasmDagWood();
  const first = dagWood.new_position();
  const second = dagWood.new_position_after(first);
  const merged = dagWood.new_successor_after(second, dagWood.new_position());
  const apart = dagWood.new_position();
  const view = dagWood.trace_view(merged);
  expect([dagWood.root(), second, view.reference()].flatMap(wasmPairOf)).toEqual([
    1, 1, 3, 4, 5, 3,
  ]);
  expect([merged, view]).toEqual([expect.any(WasmTracePosition), expect.any(WasmTraceView)]);
  expect([dagWood.is_le(first, merged), dagWood.is_le(merged, first)]).toEqual([true, false]);
  expect([view.is_visible(first), view.is_visible(apart)]).toEqual([true, false]);
  expect([view.visible_max_for(first), view.visible_max_for(apart)]).toEqual([4, null]);
  expect(view.branch_count()).toBe(4);

  const store = new WasmAssertionStore();
  store.add(first, JSON.stringify(say.createNode(1)));
  store.add(second, JSON.stringify(say.createSpan(2)));
  const root = { node_id: 1, kind: 'p', children: [], spans: [], annotations: [] };
  expect(store.assertion_count()).toBe(2);
  expect(store.materialize_node(view, 1)).toEqual(root);
  expect(store.materialize_document(view, 1)).toEqual({ doc_id: 1, root });
  expect(store.materialize_document_json(view, 1)).toBe(JSON.stringify({ doc_id: 1, root }));
  expect(store.materialize_span(view, 2).text).toEqual({ Single: '' });
});
