import type { PayloadOf } from '../protocol/operations.js';
import type { Result } from '../protocol/results.js';
import type { WORK_OPERATIONS } from '../protocol/table/works.js';
import { edition, editionFrom, elementsOut, sourceField } from './elements.js';
import type { Caller, HandlersOf } from './handlers.js';
import { viewerOf } from './permissions.js';
import { creditTo, history, humber, truncation, VOID } from './results.js';
import { ownerOf } from './rights.js';

export const workHandlers: HandlersOf<typeof WORK_OPERATIONS> = {
  work_create({ node, session }, { edition: given, request_key, read_club, edit_club }) {
    const [read, edit] = [read_club, edit_club].map((id) =>
      typeof id === 'number' ? node.access.clubs.refOf(id) : undefined,
    );
    const terms = node.access.termsFor(session.id, { read, edit });
    return {
      type: 'id',
      value: node.editor.create(session.id, editionFrom(given), request_key ?? undefined, terms),
    };
  },

  work_list: (caller, page) => list(caller, page),

  work_list_by_owner: (caller, { owner, ...page }) => list(caller, page, owner),

  work_get_edition: ({ node }, { work_id }) => edition(node.reader.edition(work_id)),

  work_revision_count: ({ node }, { work_id }) => humber(node.reader.lastRevision(work_id)),

  work_fetch_revision({ node }, { work_id, number }) {
    const held = node.reader.editionAtRevision(work_id, number);
    return held === undefined ? VOID : edition(held);
  },

  work_version: ({ node }, { work_id }) => ({
    type: 'string',
    value: node.reader.version(work_id),
  }),

  work_fetch_version: ({ node }, { work_id, version }) =>
    edition(node.reader.editionAtVersion(work_id, version)),

  work_history: (caller, { work_id, before, limit }) =>
    history(caller, caller.node.reader.history(work_id, before ?? Infinity, limit ?? Infinity)),

  work_grab({ node, session }, { work_id }) {
    node.grabs.grab(node.reader.subjectOf(work_id), session.id);
    return VOID;
  },

  work_release({ node, session }, { work_id }) {
    node.grabs.release(node.reader.subjectOf(work_id), session.id);
    return VOID;
  },

  work_is_grabbed: ({ node }, { work_id }) => ({
    type: 'boolean',
    value: node.grabs.holderOf(node.reader.subjectOf(work_id)) !== undefined,
  }),

  work_grabber: ({ node }, { work_id }) =>
    humber(node.grabs.holderOf(node.reader.subjectOf(work_id)) ?? 0),

  work_revise: ({ node, session }, { work_id, edition: given }) =>
    humber(node.editor.revise(session.id, work_id, editionFrom(given))),

  work_save_and_release({ node, session }, { work_id, edition: given }) {
    node.editor.revise(session.id, work_id, editionFrom(given));
    node.grabs.release(node.reader.subjectOf(work_id), session.id);
    return VOID;
  },

  work_revise_delta({ node, session }, { work_id, base_revision, ops }) {
    const isStale = base_revision !== node.reader.lastRevision(work_id);
    if (isStale) return edition(node.reader.edition(work_id));
    return humber(node.editor.reviseDelta(session.id, work_id, ops));
  },

  work_merge_delta({ node, session }, { work_id, base_version, ops, request_key }) {
    const key = request_key ?? undefined;
    return humber(node.editor.mergeDelta(session.id, work_id, base_version, ops, key));
  },

  work_conflicts(caller, { work_id, start, limit }) {
    const { node } = caller;
    const entries = node.reader.conflicts(work_id, start ?? 0, limit ?? Infinity);
    const value = entries.map(({ id: conflict_id, start, end, alternatives }) => {
      const credited = alternatives.map((wording) => ({
        ...{ text: wording.text, ...creditTo(caller, wording) },
        ...(wording.elements.length > 0 && { elements: elementsOut(wording) }),
      }));
      return { conflict_id, start, end, alternatives: credited };
    });
    return { type: 'conflicts', value };
  },

  work_resolve({ node, session }, { work_id, conflict_id, text, ...optional }) {
    const revision = node.editor.resolve(session.id, work_id, {
      ...{ conflictId: conflict_id, text },
      alternative: optional.alternative ?? undefined,
      base: optional.base_version ?? undefined,
      key: optional.request_key ?? undefined,
    });
    return humber(revision);
  },

  async work_attribution(caller, { work_id, start, limit }) {
    const { node } = caller;
    const found = await node.hypertext.editions.attribution(
      work_id,
      start ?? 0,
      limit ?? Infinity,
      viewerOf(caller).mayRead,
    );
    const value = found.items.map(({ start, end, revision, source, ...byline }) => {
      return { start, end, revision, ...creditTo(caller, byline), ...sourceField(caller, source) };
    });
    return { type: 'attribution', value, ...truncation(found) };
  },

  work_restore: ({ node, session }, { work_id, number }) =>
    humber(node.editor.restore(session.id, work_id, number)),

  work_archive({ node, session }, { work_id }) {
    node.editor.setArchived(session.id, work_id, true);
    return VOID;
  },

  work_unarchive({ node, session }, { work_id }) {
    node.editor.setArchived(session.id, work_id, false);
    return VOID;
  },
};

async function list(
  caller: Caller,
  page: PayloadOf<'work_list'>,
  owner?: number,
): Promise<Result<'work_list'>> {
  const { node } = caller;
  const { mayRead } = viewerOf(caller);
  const entries = await node.reader.list({
    after: page?.after ?? undefined,
    limit: page?.limit ?? Infinity,
    archived: page?.archived ?? false,
    wants: ({ subject }) =>
      mayRead(subject) && (owner === undefined || ownerOf(caller, subject) === owner),
  });
  const value = entries.map(({ id, subject, lastRevision, summary }) => ({
    work_id: id,
    owner: ownerOf(caller, subject),
    revision_count: lastRevision,
    is_grabbed: node.grabs.holderOf(subject) !== undefined,
    conflict_count: summary.conflictCount,
    ...(summary.title === '' ? {} : { title: summary.title }),
  }));
  return { type: 'work_list', value };
}
