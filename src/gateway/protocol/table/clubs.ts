import { z } from 'zod';
import { nothing, type Operation } from '../operation.js';
import { credential, limit, natural, newSecret } from '../shapes.js';
import { editionIn } from '../work-shapes.js';

const onClub = z.object({ club_id: natural });
const onName = z.object({ name: z.string() });
const onMember = onClub.extend({ member_id: natural });

export const CLUB_OPERATIONS = {
  account_create: {
    opcode: 0x4401,
    permission: 'write',
    payload: onName.extend(newSecret),
    results: ['id'],
    about:
      'Takes a password, or a [public key with its salt](security.md#signing-in). It does not ' +
      'sign in. Unless `--public write` holds, only the operator may.',
  },
  account_change_password: {
    opcode: 0x4402,
    permission: 'login',
    payload: z.object({ credential, ...newSecret }),
    results: ['void'],
    about:
      'Takes the present credential and the new secret. It ends every sign-in, on every node; ' +
      'given a password, this session signs in again.',
  },
  account_grants: {
    opcode: 0x4403,
    permission: 'login',
    payload: nothing,
    results: ['node_ids'],
    about: "The nodes that may now write as this session's account.",
  },
  club_create: {
    opcode: 0x0201,
    permission: 'create',
    payload: z.object({ description: editionIn }),
    results: ['id'],
    about:
      "A group, which the session's account owns. One that the public made, anyone may change.",
  },
  club_create_named: {
    opcode: 0x0202,
    permission: 'create',
    payload: onName.extend({ description: editionIn }),
    results: ['id'],
    about: '`already_exists` if a club has that name, in any case.',
  },
  club_get: {
    opcode: 0x0203,
    permission: 'read',
    payload: onClub,
    results: ['id'],
    about: 'The same id, or `club_not_found`.',
  },
  club_by_name: {
    opcode: 0x0204,
    permission: 'session',
    payload: onName,
    results: ['id'],
    about: 'Of clubs that took one name while apart, the one that this node saw first.',
  },
  club_id_by_name: {
    opcode: 0x0205,
    permission: 'session',
    payload: onName,
    results: ['id'],
    about: 'The same.',
  },
  club_name_by_id: {
    opcode: 0x0206,
    permission: 'read',
    payload: onClub,
    results: ['string'],
    about:
      '`club_not_found` if it has no name. An account that signed up over HTTP goes by its address, ' +
      'to itself and to those who share an organisation with it.',
  },
  club_names: {
    opcode: 0x0207,
    permission: 'read',
    payload: z.object({ limit, after: natural.nullish() }).nullish(),
    results: ['club_names'],
    about: 'Ascending by id.',
  },
  club_add_member: {
    opcode: 0x4404,
    permission: 'create',
    payload: onMember,
    results: ['void'],
    about: "Adds an account or a group to a group. Only the group's owner may.",
  },
  club_remove_member: {
    opcode: 0x4405,
    permission: 'create',
    payload: onMember,
    results: ['void'],
    about: 'The reverse. Of a concurrent addition and removal, the removal holds.',
  },
  club_members: {
    opcode: 0x4406,
    permission: 'read',
    payload: onClub,
    results: ['ids'],
    about: 'Its direct members, ascending, for a session that holds the club or may change it.',
  },
  club_owner: {
    opcode: 0x4407,
    permission: 'read',
    payload: onClub,
    results: ['humber'],
    about: 'An account owns itself.',
  },
  club_description: {
    opcode: 0x4408,
    permission: 'read',
    payload: onClub,
    results: ['edition'],
    about: 'As it was made.',
  },
} as const satisfies Record<string, Operation>;
