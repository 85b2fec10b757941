import { expect } from 'vitest';

export default {
  async 'builds a document, and reads it at each version'(serve) {
    const { client } = await serve();
    const assertions = [
      { CreateNode: { node_id: 1, kind: 'paragraph' } },
      { CreateSpan: { span_id: 2 } },
      { AttachSpanToNode: { node_id: 1, span_id: 2, ordinal: 0 } },
    ];
    const document_id = await client.call('document_create', { assertions });
    const on = (op, payload = {}) => client.call(op, { document_id, ...payload });
    const write = (text) =>
      on('document_add', { assertions: [{ SetSpanText: { span_id: 2, text } }] });
    const version = await write('first');
    expect(await write('"second" é')).toBe(await on('document_version'));

    const { root } = await on('document_materialize', { root_id: 1 });
    expect(root).toMatchObject({ kind: 'paragraph', spans: [{ text: { Single: '"second" é' } }] });
    const span = await on('document_materialize_span', { span_id: 2, version });
    expect(span.text).toEqual({ Single: 'first' });
    expect(await on('document_materialize_span', { span_id: 3 })).toBeNull();
    expect(await on('document_history', { limit: 1 })).toMatchObject([
      { revision: 2, parents: [version] },
    ]);
    expect(await client.call('document_list')).toEqual([{ document_id, revision_count: 2 }]);
    await expect(on('document_add', { assertions: [{ Foo: {} }] })).rejects.toThrow(
      /^invalid_argument: .*`Foo`/,
    );
  },
};
