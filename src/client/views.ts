// What is shown of a work, as the node says it and as a client has it.
import type { Offsets, Range } from './offsets.js';
import type { ValueOf } from './operations.js';

export interface Byline {
  /** An account's club, or 1000 for the public. */
  readonly author: number;
  readonly nodeId: string;
}

export interface WorkSummary {
  readonly id: number;
  /** Its first line. */
  readonly title: string;
  readonly owner: number;
  readonly lastRevision: number;
  readonly conflictCount: number;
}

export interface WorkStatus {
  readonly owner: number;
  readonly readClub: number;
  readonly editClub: number;
  readonly canEdit: boolean;
  readonly grab: (Byline & { readonly isOwn: boolean }) | undefined;
}

export interface LinkEnd {
  readonly workId: number;
  /** The words that it was made on. Empty if it is the whole work. */
  readonly excerpt: string;
  readonly isDeleted: boolean;
}

export interface Link {
  readonly id: number;
  readonly direction: 'out' | 'in';
  readonly here: LinkEnd & { readonly range: Range | undefined };
  readonly there: LinkEnd;
}

export interface Conflict extends Range {
  readonly id: number;
  readonly wordings: readonly (Byline & { readonly text: string })[];
}

export interface Stretch extends Range, Byline {
  readonly revision: number;
  /** If it is a quotation. */
  readonly source: (Byline & { readonly workId: number; readonly revision: number }) | undefined;
}

export interface Revision extends Byline {
  readonly number: number;
  readonly version: string;
  readonly parents: readonly string[];
  readonly time: Date;
  readonly isContested: boolean;
}

export interface Ref {
  readonly workId: number;
  readonly title: string;
  /** In code points. */
  readonly sharedLength: number;
  /** The work that had their longest passage first. */
  readonly firstWorkId: number;
}

type Entry<
  Name extends
    | 'work_list'
    | 'link_list_for_work'
    | 'work_conflicts'
    | 'work_attribution'
    | 'work_history'
    | 'work_find_refs',
> = ValueOf<Name>[number];

function bylineOf({ author, node_id }: { author: number; node_id: string }): Byline {
  return { author, nodeId: node_id };
}

export function summaryOf(entry: Entry<'work_list'>): WorkSummary {
  const { work_id: id, title = '', owner, revision_count, conflict_count } = entry;
  return {
    id,
    title,
    owner: owner ?? 0,
    lastRevision: revision_count,
    conflictCount: conflict_count,
  };
}

export function statusOf(status: ValueOf<'work_status'>): WorkStatus {
  const { owner, read_club: readClub, edit_club: editClub, can_revise: canEdit, grab } = status;
  return {
    owner,
    readClub,
    editClub,
    canEdit,
    grab: grab ? { ...bylineOf(grab), isOwn: grab.is_own } : undefined,
  };
}

export function linkOf(workId: number, link: Entry<'link_list_for_work'>, offsets: Offsets): Link {
  const isOut = link.origin === workId;
  const [near, far] = isOut
    ? [link.origin_ref, link.destination_ref]
    : [link.destination_ref, link.origin_ref];
  const endOf = (id: number, ref: typeof near): LinkEnd => ({
    workId: id,
    excerpt: ref?.excerpt ?? '',
    isDeleted: ref?.deleted === true,
  });
  const { start, end } = near ?? {};
  const range =
    start === undefined || end === undefined ? undefined : offsets.rangeOf({ start, end });
  return {
    ...{ id: link.link_id, direction: isOut ? 'out' : 'in' },
    here: { ...endOf(workId, near), range },
    there: endOf(isOut ? link.destination : link.origin, far),
  };
}

export function conflictOf(conflict: Entry<'work_conflicts'>, offsets: Offsets): Conflict {
  const wordings = conflict.alternatives.map((each) => ({ text: each.text, ...bylineOf(each) }));
  return { id: conflict.conflict_id, ...offsets.rangeOf(conflict), wordings };
}

export function stretchOf(stretch: Entry<'work_attribution'>, offsets: Offsets): Stretch {
  const { revision, source: from } = stretch;
  const source = from && { workId: from.work_id, revision: from.revision, ...bylineOf(from) };
  return { ...offsets.rangeOf(stretch), ...bylineOf(stretch), revision, source };
}

export function revisionOf(entry: Entry<'work_history'>): Revision {
  const { revision: number, version, parents, time, contested = false } = entry;
  return {
    number,
    version,
    parents,
    ...bylineOf(entry),
    time: new Date(time * 1000),
    isContested: contested,
  };
}

export function refOf({
  work_id,
  title,
  shared_length,
  first_work_id,
}: Entry<'work_find_refs'>): Ref {
  return { workId: work_id, title, sharedLength: shared_length, firstWorkId: first_work_id };
}
