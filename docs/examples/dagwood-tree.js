import { AlternativeSet, AssertionStore, DagWood } from 'xudanu/dagwood';

const dagWood = new DagWood();
const store = new AssertionStore();

function commit(parent, assertions) {
  const position = dagWood.newPositionAfter(parent);
  for (const assertion of assertions) store.add(position, assertion);
  return position;
}

const item = (id, text) => [
  { CreateNode: { node_id: id, kind: 'item' } },
  { AttachChild: { parent_id: 1, child_id: id, ordinal: id } },
  { CreateSpan: { span_id: id } },
  { SetSpanText: { span_id: id, text } },
  { AttachSpanToNode: { node_id: id, span_id: id, ordinal: 0 } },
];

function list(position) {
  const { root } = store.materializeDocument(dagWood.traceView(position), 1);
  return root.children.map((child) => AlternativeSet.values(child.spans[0].text).join(' or '));
}

const empty = commit(dagWood.root(), [{ CreateNode: { node_id: 1, kind: 'list' } }]);
const full = commit(empty, [...item(2, 'ink'), ...item(3, 'paper')]);
const moved = commit(full, [{ AttachChild: { parent_id: 1, child_id: 3, ordinal: 0 } }]);

console.log(list(full)); // [ 'ink', 'paper' ]
console.log(list(moved)); // [ 'paper', 'ink' ]
