// Creates a work on one node and reads it on another: node hello.js <host:port> <host:port>
import { setTimeout as delay } from 'node:timers/promises';
import { connect } from './connect.js';

const [first, second] = process.argv.slice(2);
const [writer, reader] = await Promise.all([connect(first), connect(second)]);

const work_id = await writer.call('work_create', { edition: { text: 'Hello, docuverse.' } });
console.log(`${first} created work ${work_id}`);

const hasArrived = async () => (await reader.call('work_list')).some((w) => w.work_id === work_id);
while (!(await hasArrived())) await delay(50);
console.log(`${second} reads: ${(await reader.call('work_get_edition', { work_id })).text}`);

writer.close();
reader.close();
