import { PUBLIC_CLUB } from '../../content/terms.js';
import type { Hash } from '../../ledger/hash.js';
import type { Mark } from '../../node/endorsements.js';
import type { Node } from '../../node/node.js';
import { ProtocolError } from '../protocol/errors.js';
import type { Result } from '../protocol/results.js';
import type { ENDORSEMENT_OPERATIONS } from '../protocol/table/endorsements.js';
import type { Caller, HandlersOf } from './handlers.js';
import { viewerOf } from './permissions.js';
import { VOID } from './results.js';

/** With no token, the club is a sponsor. */
type Pairs = readonly (readonly [club: number, token: number | null])[];

export const endorsementHandlers: HandlersOf<typeof ENDORSEMENT_OPERATIONS> = {
  work_sponsor: (caller, { work_id, club_id }) =>
    write(caller, 'add', caller.node.reader.subjectOf(work_id), [[club_id, null]]),

  work_unsponsor: (caller, { work_id, club_id }) =>
    write(caller, 'retract', caller.node.reader.subjectOf(work_id), [[club_id, null]]),

  async work_sponsors({ node }, { work_id }) {
    const pairs = await pairsOn(node, [node.reader.subjectOf(work_id)]);
    return { type: 'ids', value: pairs.flatMap(([club, token]) => (token === null ? club : [])) };
  },

  work_endorse: (caller, { work_id, endorsements }) =>
    write(caller, 'add', workSubject(caller.node, work_id), endorsements),

  work_retract: (caller, { work_id, endorsements }) =>
    write(caller, 'retract', workSubject(caller.node, work_id), endorsements),

  work_endorsements: ({ node }, { work_id }) => read(node, [workSubject(node, work_id)]),

  edition_endorse: (caller, { edition_id, endorsements }) =>
    write(caller, 'add', caller.node.hypertext.editions.subjectOf(edition_id), endorsements),

  edition_retract: (caller, { edition_id, endorsements }) =>
    write(caller, 'retract', caller.node.hypertext.editions.subjectOf(edition_id), endorsements),

  edition_endorsements: ({ node }, { edition_id }) =>
    read(node, [node.hypertext.editions.subjectOf(edition_id)]),

  edition_visible_endorsements: (caller, { edition_id }) =>
    readWithEqual(caller, edition_id, false),

  edition_total_endorsements: (caller, { edition_id }) => readWithEqual(caller, edition_id, true),
};

/** Upstream gives `not_found` here, and not `work_not_found`. */
function workSubject(node: Node, id: number): Hash {
  const subject = node.reader.find(id);
  if (subject === undefined) throw new ProtocolError('not_found', `work not found: ${id}`);
  return subject;
}

async function write(
  { node, session }: Caller,
  act: 'add' | 'retract',
  target: Hash,
  pairs: Pairs,
): Promise<Result<'void'>> {
  const { accounts, clubs } = node.access;
  const own = [PUBLIC_CLUB, clubs.idOf(accounts.readerOf(session.id))];
  const marks = pairs.map(([id, token]): Mark => {
    const club = clubs.refOf(id);
    const isNobody = typeof club === 'number' && club !== PUBLIC_CLUB;
    if (isNobody ? token === null : own.includes(clubs.ownerOf(id))) return { club, token };
    throw new ProtocolError('unauthorized', `the session does not own club ${id}`);
  });
  await node.hypertext.endorsements[act](session.id, target, marks);
  return VOID;
}

/** Ascending. */
async function pairsOn(node: Node, targets: readonly Hash[]): Promise<Pairs> {
  const marks = await node.hypertext.endorsements.on(targets);
  const pairs = marks.map(({ club, token }) => [node.access.clubs.idOf(club), token] as const);
  return pairs.sort(([a, first], [b, second]) => a - b || (first ?? -1) - (second ?? -1));
}

async function read(node: Node, targets: readonly Hash[]): Promise<Result<'endorsement_result'>> {
  const endorsements: [number, number][] = [];
  for (const [club, token] of await pairsOn(node, targets)) {
    if (token !== null) endorsements.push([club, token]);
  }
  return { type: 'endorsement_result', value: { endorsements } };
}

async function readWithEqual(
  caller: Caller,
  id: number,
  withArchived: boolean,
): Promise<Result<'endorsement_result'>> {
  const { node } = caller;
  const { mayRead } = viewerOf(caller);
  const own = node.hypertext.editions.subjectOf(id);
  const equal = await node.hypertext.transcluders.equalTo(id);
  const works = equal.filter(
    ({ isArchived, subject }) => (withArchived || !isArchived) && mayRead(subject),
  );
  return read(node, [own, ...works.map(({ subject }) => subject)]);
}
