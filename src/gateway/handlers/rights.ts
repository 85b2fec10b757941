import { type ClubRef, letsAllEdit, NO_CLUB, type Terms } from '../../content/terms.js';
import type { Hash } from '../../ledger/hash.js';
import { present } from '../../runtime/invariant.js';
import type { Result } from '../protocol/results.js';
import type { RIGHT_OPERATIONS } from '../protocol/table/rights.js';
import type { Caller, HandlersOf } from './handlers.js';
import { guardedSubject, mayRead, mayWrite, viewerOf } from './permissions.js';
import { humber, VOID } from './results.js';

export const rightHandlers: HandlersOf<typeof RIGHT_OPERATIONS> = {
  work_can_read: (caller, { work_id }) => ({
    type: 'boolean',
    value: viewerOf(caller).mayRead(subjectOf(caller, work_id)) && mayRead(caller),
  }),

  work_can_revise: (caller, { work_id }) => ({
    type: 'boolean',
    value: viewerOf(caller).mayEdit(subjectOf(caller, work_id)) && mayWrite(caller),
  }),

  work_set_read_club: (caller, { work_id, club_id }) => setClub(caller, work_id, 'read', club_id),

  work_set_edit_club: (caller, { work_id, club_id }) => setClub(caller, work_id, 'edit', club_id),

  work_read_club: (caller, { work_id }) => humber(clubOf(caller, work_id, 'read')),

  work_edit_club: (caller, { work_id }) => humber(clubOf(caller, work_id, 'edit')),

  work_owner: (caller, { work_id }) => humber(ownerOf(caller, subjectOf(caller, work_id))),
};

export function ownerOf({ node: { access } }: Caller, subject: Hash): number {
  return access.clubs.idOf(access.standingOf(subject).owner);
}

function subjectOf(caller: Caller, id: number): Hash {
  return guardedSubject(caller, id) ?? caller.node.reader.subjectOf(id);
}

function setClub(
  caller: Caller,
  id: number,
  field: keyof Terms,
  clubId: number | null | undefined,
): Result<'void'> {
  const { access } = caller.node;
  access.amend(caller.session.id, subjectOf(caller, id), {
    [field]: access.clubs.refOf(clubId ?? NO_CLUB),
  });
  return VOID;
}

/** Of several, one that restricts; and the same on every node. */
export function clubOf(caller: Caller, id: number, field: keyof Terms): number {
  const { access } = caller.node;
  const clubs: readonly ClubRef[] = access.standingOf(subjectOf(caller, id))[field];
  return access.clubs.idOf(clubs.find((club) => !letsAllEdit(club)) ?? present(clubs[0]));
}
