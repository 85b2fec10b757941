import type { Result } from '../protocol/results.js';
import { JsonText } from '../protocol/shapes.js';
import type { HandlersFor } from './handlers.js';
import { viewerOf } from './permissions.js';
import { history } from './results.js';

function materialized(json: string): Result<'materialized'> {
  return { type: 'materialized', value: new JsonText(json) };
}

export const documentHandlers: HandlersFor<'document_'> = {
  document_create({ node, session }, payload) {
    const addition = {
      assertions: payload?.assertions ?? [],
      key: payload?.request_key ?? undefined,
    };
    return { type: 'id', value: node.documents.create(session.id, addition) };
  },

  document_add({ node, session }, { document_id, assertions, base_version, request_key }) {
    const addition = { assertions, base: base_version ?? undefined, key: request_key ?? undefined };
    return { type: 'string', value: node.documents.add(session.id, document_id, addition) };
  },

  document_materialize: ({ node }, { document_id, root_id, version }) =>
    materialized(node.documents.materialize(document_id, root_id, version ?? undefined)),

  document_materialize_span: ({ node }, { document_id, span_id, version }) =>
    materialized(node.documents.materializeSpan(document_id, span_id, version ?? undefined)),

  document_version: ({ node }, { document_id }) => ({
    type: 'string',
    value: node.documents.version(document_id),
  }),

  document_history: (caller, { document_id, before, limit }) =>
    history(
      caller,
      caller.node.documents.history(document_id, before ?? Infinity, limit ?? Infinity),
    ),

  async document_list(caller, page) {
    const { mayRead } = viewerOf(caller);
    const entries = await caller.node.documents.list({
      after: page?.after ?? undefined,
      limit: page?.limit ?? Infinity,
      wants: ({ subject }) => mayRead(subject),
    });
    const value = entries.map((entry) => ({
      document_id: entry.id,
      revision_count: entry.lastRevision,
    }));
    return { type: 'document_list', value };
  },
};
