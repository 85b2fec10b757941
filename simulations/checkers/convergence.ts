import { isDeepStrictEqual } from 'node:util';
import type { Port } from '../../src/cli/port.js';
import type { Findings } from './findings.js';
import type { Library } from './library.js';
import type { RecordsView } from './records.js';

const DECISIONS_PER_PAGE = 100;
const WORK_FIELDS = [
  'history',
  'version',
  'text',
  'conflicts',
  'attribution',
  'links',
  'endorsements',
  'refs',
  'owner',
  'editClub',
  'contested',
] as const;

export interface Ending {
  readonly name: string;
  readonly library: Library;
  readonly records: RecordsView;
  readonly log: readonly unknown[];
}

/** Without the certificates, which may differ. */
export async function readLog(port: Port): Promise<unknown[]> {
  const batches: unknown[] = [];
  for (;;) {
    const { log } = await port.call('governance_log', {
      after: batches.length,
      limit: DECISIONS_PER_PAGE,
    });
    batches.push(...log.map((batch) => ({ ...batch, prepare_votes: [], commit_votes: [] })));
    if (log.length < DECISIONS_PER_PAGE) return batches;
  }
}

/** Compares what two members show, and not only their digests. */
export function checkConverged(findings: Findings, first: Ending, other: Ending): void {
  const differ = (what: string): void =>
    findings.report('convergence', `${first.name} and ${other.name} differ on ${what}`);
  for (const id of new Set([...first.library.works.keys(), ...other.library.works.keys()])) {
    const [ours, theirs] = [first, other].map(({ library }) => library.works.get(id));
    for (const field of WORK_FIELDS) {
      if (!isDeepStrictEqual(ours?.[field], theirs?.[field])) differ(`the ${field} of work ${id}`);
    }
  }
  if (!isDeepStrictEqual(first.library.documents, other.library.documents))
    differ('a structured document');
  const [ours, theirs] = [first.records.answers, other.records.answers];
  for (const route of new Set([...ours.keys(), ...theirs.keys()])) {
    if (ours.get(route) !== theirs.get(route)) differ(`the organisation's ${route}`);
  }
  // A liar may have the log go on while it is read.
  const length = Math.min(first.log.length, other.log.length);
  if (!isDeepStrictEqual(first.log.slice(0, length), other.log.slice(0, length))) differ('the log');
}
