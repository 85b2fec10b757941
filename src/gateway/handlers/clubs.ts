import { editionOf } from '../../content/edition.js';
import { bounded } from '../../node/bounded.js';
import { ProtocolError } from '../protocol/errors.js';
import type { PayloadOf } from '../protocol/operations.js';
import type { Result } from '../protocol/results.js';
import { edition, editionFrom } from './elements.js';
import type { Caller, HandlersFor } from './handlers.js';
import { humber, pageOf, truncation, VOID } from './results.js';

export const clubHandlers: HandlersFor<'club_'> = {
  club_create: (caller, { description }) => create(caller, undefined, description),

  club_create_named: (caller, { name, description }) => create(caller, name, description),

  club_get({ node }, { club_id }) {
    node.access.clubs.get(club_id);
    return { type: 'id', value: club_id };
  },

  club_by_name: idByName,

  club_id_by_name: idByName,

  async club_name_by_id({ node, session }, { club_id }) {
    const { clubs, accounts } = node.access;
    const reader = accounts.readerOf(session.id);
    const name =
      clubs.nameOf(club_id) ??
      (await node.publishing.organisations.addressFor(reader, clubs.get(club_id)));
    if (name === undefined)
      throw new ProtocolError('club_not_found', `club ${club_id} has no name`);
    return { type: 'string', value: name };
  },

  async club_names({ node }, payload) {
    const { after, limit } = pageOf(payload ?? {});
    const names = bounded(await node.access.clubs.names({ after, limit: limit + 1 }), limit);
    return { type: 'club_names', value: names.items, ...truncation(names) };
  },

  club_description(
    {
      node: {
        access: { clubs },
      },
    },
    { club_id },
  ) {
    return edition(editionOf(clubs.modelOf(clubs.get(club_id))?.description ?? ''));
  },

  club_owner: (
    {
      node: {
        access: { clubs },
      },
    },
    { club_id },
  ) => humber(clubs.ownerOf(club_id)),

  club_members({ node, session }, { club_id }) {
    return { type: 'ids', value: node.access.clubs.membersOf(session.id, club_id) };
  },

  club_add_member({ node, session }, { club_id, member_id }) {
    node.access.clubs.setMember(session.id, club_id, member_id, true);
    return VOID;
  },

  club_remove_member({ node, session }, { club_id, member_id }) {
    node.access.clubs.setMember(session.id, club_id, member_id, false);
    return VOID;
  },
};

function create(
  { node, session }: Caller,
  name: string | undefined,
  given: PayloadOf<'club_create'>['description'],
): Result<'id'> {
  const { text, elements } = editionFrom(given);
  if (elements.length > 0)
    throw new ProtocolError('invalid_argument', "a club's description is text");
  return { type: 'id', value: node.access.clubs.createGroup(session.id, name, text) };
}

function idByName({ node }: Caller, { name }: PayloadOf<'club_by_name'>): Result<'id'> {
  const [id] = node.access.clubs.named(name);
  if (id === undefined) throw new ProtocolError('not_found', 'no club has that name');
  return { type: 'id', value: id };
}
