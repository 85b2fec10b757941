import type { Hash } from '../../ledger/hash.js';
import type { Mark } from '../../node/endorsements.js';
import type { Node } from '../../node/node.js';
import { ProtocolError } from '../protocol/errors.js';
import type { Result } from '../protocol/results.js';
import { BUILT_IN_CLUBS, PUBLIC_CLUB } from '../protocol/shapes.js';
import type { ENDORSEMENT_OPERATIONS } from '../protocol/table/endorsements.js';
import type { Caller, HandlersOf } from './handlers.js';
import { VOID } from './results.js';

type Pairs = readonly (readonly [club: number, token: number])[];

export const endorsementHandlers: HandlersOf<typeof ENDORSEMENT_OPERATIONS> = {
  async work_sponsor({ node, session }, { work_id, club_id }) {
    const mark = { club: club_id, token: null };
    await node.hypertext.endorsements.add(session.id, node.reader.subjectOf(work_id), [mark]);
    return VOID;
  },

  async work_unsponsor({ node, session }, { work_id, club_id }) {
    const mark = { club: club_id, token: null };
    await node.hypertext.endorsements.retract(session.id, node.reader.subjectOf(work_id), [mark]);
    return VOID;
  },

  async work_sponsors({ node }, { work_id }) {
    const marks = await node.hypertext.endorsements.on([node.reader.subjectOf(work_id)]);
    return { type: 'ids', value: marks.flatMap(({ club, token }) => (token === null ? club : [])) };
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

  edition_visible_endorsements: ({ node }, { edition_id }) =>
    readWithEqual(node, edition_id, false),

  edition_total_endorsements: ({ node }, { edition_id }) => readWithEqual(node, edition_id, true),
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
  const marks = pairs.map(([club, token]): Mark => {
    if (club === PUBLIC_CLUB || (session.isOperator && club === BUILT_IN_CLUBS.admin))
      return { club, token };
    throw new ProtocolError('unauthorized', `the session does not hold club ${club}`);
  });
  await node.hypertext.endorsements[act](session.id, target, marks);
  return VOID;
}

async function read(node: Node, targets: readonly Hash[]): Promise<Result<'endorsement_result'>> {
  const endorsements: [number, number][] = [];
  for (const { club, token } of await node.hypertext.endorsements.on(targets)) {
    if (token !== null) endorsements.push([club, token]);
  }
  return { type: 'endorsement_result', value: { endorsements } };
}

async function readWithEqual(
  node: Node,
  id: number,
  withArchived: boolean,
): Promise<Result<'endorsement_result'>> {
  const own = node.hypertext.editions.subjectOf(id);
  const equal = await node.hypertext.transcluders.equalTo(id);
  const works = equal.filter(({ isArchived }) => withArchived || !isArchived);
  return read(node, [own, ...works.map(({ subject }) => subject)]);
}
