// Makes a conflict and resolves it: node conflict.js <host:port>
import { connect } from './connect.js';

const { call, close } = await connect(process.argv[2]);
const work_id = await call('work_create', { edition: { text: 'We meet on Monday in room 4.' } });
const show = async () => console.log((await call('work_get_edition', { work_id })).text);

// Edits of one version are concurrent, just as if they were made on nodes that are apart.
const base_version = await call('work_version', { work_id });
function replace(at, count, text) {
  const ops = [
    { type: 'retain', count: at },
    { type: 'delete', count },
    { type: 'insert', text },
  ];
  return call('work_merge_delta', { work_id, base_version, ops });
}
await replace(11, 6, 'Tuesday');
await replace(11, 6, 'Wednesday');
await replace(26, 1, '7');
await show();

const [{ conflict_id, start, end, alternatives }] = await call('work_conflicts', { work_id });
console.log(`${start}-${end}: ${alternatives.map(({ text }) => text).join(' or ')}`);

await call('work_resolve', { work_id, conflict_id, text: 'Wednesday' });
await show();
close();
