import { AssertionStore, DagWood } from 'xudanu/dagwood';

const dagWood = new DagWood();
const store = new AssertionStore();
const write = (at, text) => store.add(at, { SetSpanText: { span_id: 7, text } });
const show = (at) => console.log(store.materializeSpan(dagWood.traceView(at), 7).text);

const draft = dagWood.newPosition();
store.add(draft, { CreateSpan: { span_id: 7 } });
write(draft, 'Monday');

const ada = dagWood.newPositionAfter(draft);
const ted = dagWood.newPositionAfter(draft);
write(ada, 'Tuesday');
write(ted, 'Wednesday');

const merged = dagWood.newSuccessorAfter(ada, ted);
show(merged); // { Alternatives: [ 'Tuesday', 'Wednesday' ] }

const settled = dagWood.newPositionAfter(merged);
write(settled, 'Tuesday');
show(settled); // { Single: 'Tuesday' }
show(draft); // { Single: 'Monday' }
