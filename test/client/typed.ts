// It is only given to the type checker.
import { connect, XudanuError } from 'xudanu/client';

const client = connect('127.0.0.1:8080');

export const id: number = await client.call('work_create', { edition: { text: 'one' } });
export const works: number = (await client.call('server_stats')).work_count;
export const text: string | undefined = client.work(id).draft.text.value;
// @ts-expect-error There is no such operation.
await client.call('work_destroy');
// @ts-expect-error It lacks a field.
await client.call('work_fetch_revision', { work_id: id });
// @ts-expect-error A version is a string.
export const version: number = await client.call('work_version', { work_id: id });
// @ts-expect-error There is no such code.
export const error = new XudanuError('unheard_of', '');
