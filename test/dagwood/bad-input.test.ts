import { expect, it } from 'vitest';
import {
  AlternativeSet,
  AssertionStore,
  DagWood,
  WasmAssertionStore,
  WasmDagWood,
  WasmTracePosition,
} from '../../src/dagwood/index.js';
import * as say from '../support/structure.js';
import { Sketch } from './sketch.js';

function errorOf(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

it.each([
  [{ Foo: {} }, /unknown variant `Foo`, expected one of `CreateNode`, .*`DeleteAnnotation`$/],
  ['{"__proto__":{}}', /unknown variant `__proto__`/],
  [{ ['x'.repeat(5000)]: {} }, /unknown variant `x{40}\.\.\.`/],
  [{ SetSpanText: { text: '' } }, /missing field `span_id`$/],
  [say.createSpan('seven'), /invalid type: string "seven", expected .* in `span_id`$/],
  [say.createSpan(''), /invalid type: .* in `span_id`$/],
  [say.createSpan('1e3'), /invalid type: .* in `span_id`$/],
  [say.createSpan(1.5), /invalid type: `1.5`, .* in `span_id`$/],
  [say.createSpan(null), /invalid type: null, .* in `span_id`$/],
  [say.createSpan(-1), /invalid value: `-1`, .* in `span_id`$/],
  [say.createSpan(2 ** 53), /invalid value: .* in `span_id`$/],
  [say.createSpan('9007199254740993'), /invalid value: .* in `span_id`$/],
  [say.attachChild(1, 2, 2 ** 32), /invalid value: .* 4294967295 in `ordinal`$/],
  [say.attachChild(1, 2, '3'), /invalid type: .* in `ordinal`$/],
  [say.setText(1, 5), /invalid type: `5`, expected a string in `text`$/],
  [say.setText(1, 'half \ud83d'), /lone surrogate in `text`$/],
  [{ CreateSpan: [1] }, /invalid type: array, expected an object in `CreateSpan`$/],
  [{ ...say.createSpan(1), ...say.deleteSpan(1) }, /2 keys, expected exactly one variant$/],
  [{}, /0 keys/],
  [null, /invalid type: null/],
  ['{"CreateSpan":', /is not JSON$/],
])('refuses bad payload %#, as an object and as JSON, and keeps nothing', (payload, complaint) => {
  const sketch = new Sketch();
  for (const spelling of [
    payload,
    typeof payload === 'string' ? payload : JSON.stringify(payload),
  ]) {
    const error = errorOf(() => sketch.start(spelling));
    expect(error).toBeInstanceOf(Error);
    expect(error.message).toMatch(/^invalid payload: /);
    expect(error.message).toMatch(complaint);
  }
  expect(sketch.store.assertionCount).toBe(0);
});

it('takes ids as decimal strings, ignores unknown fields, and gives ids as numbers', () => {
  const sketch = new Sketch();
  const id = Number.MAX_SAFE_INTEGER;
  const at = sketch.start({ CreateNode: { node_id: String(id), kind: 'p', variant: 'other' } });
  expect(sketch.document(at, String(id))).toMatchObject({ doc_id: id, root: { node_id: id } });
});

it('keeps what a payload said when it was added', () => {
  const sketch = new Sketch();
  const payload = say.createAnnotation(7, 'before');
  const at = sketch.start(say.createNode(1), payload, say.annotateNode(1, 7));
  payload.CreateAnnotation.kind = 'after';
  expect(sketch.node(at).annotations[0].kind).toBe('before');
});

it('refuses positions and views of another DagWood', () => {
  const sketch = new Sketch();
  const { dagWood, store } = sketch;
  const own = sketch.start(say.createNode(1));
  const other = new DagWood();
  const foreign = other.newPosition();
  for (const misuse of [
    () => dagWood.newPositionAfter(foreign),
    () => dagWood.newSuccessorAfter(own, foreign),
    () => dagWood.isLe(other.root(), own),
    () => dagWood.traceView(foreign),
    () => dagWood.traceView(own).isVisible(foreign),
    () => dagWood.traceView(own).visibleMaxFor(foreign),
    () => store.add(foreign, say.deleteNode(1)),
    () => store.materializeDocument(other.traceView(foreign), 1),
  ]) {
    expect(misuse).toThrow(/belongs to another DagWood/);
  }
  expect([dagWood.newPosition().branch, store.assertionCount]).toEqual([4, 1]);
});

it('ties a store to no DagWood by a refused assertion', () => {
  const store = new AssertionStore();
  expect(() => store.add(new DagWood().root(), {})).toThrow(/invalid payload/);
  store.add(new DagWood().root(), say.createSpan(1));
  expect(store.assertionCount).toBe(1);
});

it('says what it expected of an argument of the wrong type', () => {
  const { dagWood, store } = new Sketch();
  const view = dagWood.traceView(dagWood.root());
  const wasm = new WasmDagWood();
  for (const [misuse, message] of [
    [() => dagWood.newPositionAfter(), /expected a position .*, got undefined/],
    [() => dagWood.traceView({ branch: 1, position: 1 }), /expected a position .*, got object/],
    [() => store.materializeNode(dagWood.root(), 1), /expected a view/],
    [() => store.materializeSpan(view, -1), /expected an id .*, got `-1`/],
    [() => store.materializeDocumentJson(view), /expected an id .*, got undefined/],
    [() => wasm.trace_view(dagWood.root()), /expected a WasmTracePosition/],
    [() => new WasmAssertionStore().materialize_node(wasm.root(), 1), /expected a WasmTraceView/],
    [() => new WasmTracePosition(), /expected a position/],
    [() => AlternativeSet.values('text'), /expected an AlternativeSet/],
  ]) {
    expect(misuse).toThrow(TypeError);
    expect(misuse).toThrow(message);
  }
});
