import { describe, expect, it } from 'vitest';
import { serve } from './served.js';

const node = (node_id) => ({ CreateNode: { node_id, kind: 'n' } });
const attach = (parent_id, child_id) => ({ AttachChild: { parent_id, child_id, ordinal: 0 } });
const setText = (text) => ({ SetSpanText: { span_id: 1, text } });

async function withDocument(assertions = [{ CreateSpan: { span_id: 1 } }]) {
  const { client } = await serve();
  const document_id = await client.call('document_create', { assertions });
  return { client, document_id, on: (op, payload) => client.call(op, { document_id, ...payload }) };
}

describe('a structured document', () => {
  it('takes assertions on any version, and a keyed retry once', async () => {
    const { client, document_id, on } = await withDocument();
    await client.subscribe('revision', document_id);
    const base_version = await on('document_version');
    await on('document_add', { assertions: [JSON.stringify(setText('b'))] });
    const request = {
      assertions: [setText('a')],
      base_version,
      request_key: { client_id: 'c', counter: 1 },
    };
    expect(await on('document_add', request)).toBe(await on('document_add', request));

    const span = await on('document_materialize_span', { span_id: 1 });
    expect(span.text).toEqual({ Alternatives: ['a', 'b'] });
    expect(await on('document_history')).toHaveLength(3);
    expect(await client.call('document_list')).toEqual([{ document_id, revision_count: 2 }]);
    expect(client.events.map(({ event }) => event.payload.revision)).toEqual([1, 2]);
  });

  it.each([
    [
      { assertions: [node(1), { Foo: {} }] },
      /^invalid_argument: .* unknown variant `Foo`.*assertion 1/,
    ],
    [{ assertions: [{ SetSpanText: { text: '' } }] }, /missing field `span_id`/],
    [{ assertions: [setText(7)] }, /invalid type.* in `text`/],
    [{ assertions: [setText('\ud800')] }, /lone surrogate in `text`/],
    [{ assertions: Array(100_001).fill(0) }, /^invalid_argument: .* at most 100000 assertions/],
    [{ assertions: [], request_key: { client_id: 'c', counter: 1 } }, /needs base_version/],
    [{ assertions: [], base_version: 'x' }, /not a version/],
  ])('is left unchanged by bad request %#', async (payload, message) => {
    const { on } = await withDocument();
    await expect(on('document_add', payload)).rejects.toThrow(message);
    expect(await on('document_history')).toHaveLength(1);
  });

  it('is no work, and a work is none', async () => {
    const { client, document_id } = await withDocument();
    const work_id = await client.create('text');
    expect(await client.refusal('work_get_edition', { work_id: document_id })).toBe(
      'work_not_found',
    );
    expect(await client.refusal('document_version', { document_id: work_id })).toBe('not_found');
    expect(await client.call('work_list')).toMatchObject([{ work_id }]);
  });

  it('is served at a depth that JSON.stringify cannot reach', async () => {
    const ids = Array.from({ length: 20_000 }, (_, at) => at + 1);
    const { on } = await withDocument(ids.flatMap((id) => [node(id), attach(id, id + 1)]));
    let depth = 0;
    const { root } = await on('document_materialize', { root_id: 1 });
    for (let at = root; at !== undefined; at = at.children[0]) depth++;
    expect(depth).toBe(ids.length);
  });

  it('that would be vast when spelled out is refused', async () => {
    const levels = Array.from({ length: 60 }, (_, at) => 2 * at);
    const pair = (id) => [node(id), attach(id, (id | 1) + 1), attach(id, (id | 1) + 2)];
    const { on } = await withDocument(levels.flatMap((id) => [...pair(id), ...pair(id + 1)]));
    await expect(on('document_materialize', { root_id: 0 })).rejects.toThrow(/^invalid_argument/);
  });
});
