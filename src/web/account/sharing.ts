// "Everyone" or "these people", in terms of a work's clubs.
import type { Work } from '../../client/index.js';
import { PUBLIC_CLUB } from '../names.js';
import { client } from '../node.js';

const NO_CLUB = 0;
const EMPTY_CLUB = 1003;
const SETTERS = { read: 'work_set_read_club', edit: 'work_set_edit_club' } as const;

export type Right = keyof typeof SETTERS;

export interface Circle {
  readonly isEveryone: boolean;
  /** Besides the owner. */
  readonly members: readonly number[];
  /** The group that this account made for just this right, if that is the work's club. */
  readonly group: number | undefined;
}

export async function circleOf(work: Work, right: Right): Promise<Circle> {
  const status = await client.call('work_status', { work_id: work.id });
  const club_id = right === 'read' ? status.read_club : status.edit_club;
  const isEveryone =
    [NO_CLUB, PUBLIC_CLUB].includes(club_id) || (right === 'read' && club_id === EMPTY_CLUB);
  if (isEveryone || club_id === status.owner || club_id === EMPTY_CLUB)
    return { isEveryone, members: [], group: undefined };
  // Any other club may serve other works too, so it is never changed from here.
  if (!(await isMadeFor(club_id, descriptionOf(work, right))))
    return { isEveryone, members: [club_id], group: undefined };
  return { isEveryone, members: await client.call('club_members', { club_id }), group: club_id };
}

export async function openToAll(work: Work, right: Right): Promise<void> {
  await client.call(SETTERS[right], { work_id: work.id, club_id: PUBLIC_CLUB });
}

/** Whoever does this keeps the right, as the group's owner. */
export async function limitTo(work: Work, right: Right, wanted: readonly number[]): Promise<void> {
  const { group, members } = await circleOf(work, right);
  const held = group === undefined ? [] : members;
  const club_id =
    group ??
    (await client.call('club_create', { description: { text: descriptionOf(work, right) } }));
  for (const member_id of wanted)
    if (!held.includes(member_id)) await client.call('club_add_member', { club_id, member_id });
  for (const member_id of held)
    if (!wanted.includes(member_id))
      await client.call('club_remove_member', { club_id, member_id });
  if (group === undefined) await client.call(SETTERS[right], { work_id: work.id, club_id });
}

function descriptionOf(work: Work, right: Right): string {
  return `Those who may ${right} work ${work.id}`;
}

async function isMadeFor(club_id: number, text: string): Promise<boolean> {
  const [owner, description] = await Promise.all([
    client.call('club_owner', { club_id }),
    client.call('club_description', { club_id }),
  ]);
  return (
    owner === client.account.peek()?.id && description.type === 'text' && description.text === text
  );
}
