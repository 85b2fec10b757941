import type { Result } from '../protocol/results.js';
import type { VIEW_OPERATIONS } from '../protocol/table/views.js';
import { elementsOut } from './elements.js';
import type { Caller, HandlersOf } from './handlers.js';
import { mayWrite, viewerOf } from './permissions.js';
import { clubOf, ownerOf } from './rights.js';

type Status = Result<'work_status'>['value'];

export const viewHandlers: HandlersOf<typeof VIEW_OPERATIONS> = {
  work_snapshot({ node: { reader } }, { work_id, version: given, number }) {
    const version = given ?? reader.versionUpTo(work_id, number ?? undefined);
    const edition = reader.editionAtVersion(work_id, version);
    const { lastRevision, work } = reader.open(work_id);
    const now = { revision_count: lastRevision, is_archived: work.isArchived };
    return {
      type: 'snapshot',
      value: { version, text: edition.text, elements: elementsOut(edition), ...now },
    };
  },

  work_status(caller, { work_id }) {
    const subject = caller.node.reader.subjectOf(work_id);
    const value = {
      owner: ownerOf(caller, subject),
      read_club: clubOf(caller, work_id, 'read'),
      edit_club: clubOf(caller, work_id, 'edit'),
      can_revise: viewerOf(caller).mayEdit(subject) && mayWrite(caller),
      grab: grabOn(caller, subject),
    };
    return { type: 'work_status', value };
  },

  work_preview_merge({ node, session }, { work_id, base_version, ops, request_key }) {
    const view = node.editor.previewMerge(
      session.id,
      work_id,
      base_version,
      ops,
      request_key ?? undefined,
    );
    const conflicts = view.conflicts().map(({ start, end, alternatives }) => {
      return { start, end, alternatives: alternatives.map(({ text }) => text) };
    });
    return { type: 'merge_preview', value: { text: view.text(), conflicts } };
  },
};

function grabOn({ node, session }: Caller, subject: string): Status['grab'] {
  const holder = node.grabs.describe(subject);
  if (holder === undefined) return null;
  const is_own = holder.node === undefined && holder.session === session.id;
  return { node_id: holder.node ?? node.id, author: node.access.clubs.idOf(holder.author), is_own };
}
