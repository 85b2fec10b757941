// Brings a file's change into a work that it made earlier.
import { deltaBetween } from '../../../client/offsets.js';
import { present } from '../../../runtime/invariant.js';
import { DELTA_OPS_MAX } from '../../../runtime/limits.js';
import type { Port } from '../../port.js';
import { historyOf } from '../pages.js';
import { JOURNAL_NAME } from './journal.js';
import type { Stamp } from './stamp.js';

/** How many imports from other copies of the folder a file is compared with. */
const RIVALS_MAX = 16;

export interface Revising {
  readonly work_id: number;
  readonly stamp: Stamp;
  readonly text: string;
  /** The version that the journal last saw the file in. */
  readonly recorded: string | undefined;
  /** Whether the journal will keep the version that comes of this. */
  readonly isKept: boolean;
}

export interface Revised {
  /** Its text is the file's. */
  readonly version: string;
  readonly hasWritten: boolean;
}

export async function revise(node: Port, revising: Revising): Promise<Revised> {
  const { work_id, stamp, text, recorded, isKept } = revising;
  const textAt = async (version: string): Promise<string> =>
    (await node.call('work_snapshot', { work_id, version })).text;

  const history = await historyOf(node, work_id);
  const imports = history.filter((revision) => stamp.isOfFile(revision));
  if (imports.at(-1)?.revision !== 0) {
    throw new Error(`${JOURNAL_NAME} gives it work ${work_id}, which it did not make`);
  }
  // The history is ahead of the journal after an interruption, and in a read-only folder.
  const last = history.find((entry) => entry.version === recorded || stamp.isOfThisCopy(entry));
  const base = (last ?? present(imports[0])).version;
  const baseText = await textAt(base);
  if (baseText === text) return { version: base, hasWritten: false };

  // The same change may have come by another copy, or by hand. Merging it again would double it.
  const rivals = imports.filter(({ revision }) => revision > (last?.revision ?? -1));
  const candidates = rivals.slice(0, RIVALS_MAX).map(({ version }) => version);
  for (const version of [await node.call('work_version', { work_id }), ...candidates]) {
    if (version === base || (await textAt(version)) !== text) continue;
    const isRevision = history.some((revision) => revision.version === version);
    // Where the journal cannot hold the new starting point, an empty edit marks it.
    return isKept && isRevision
      ? { version, hasWritten: false }
      : merge(node, revising, version, []);
  }
  return merge(node, revising, base, deltaOf(baseText, text));
}

export async function versionOf(node: Port, work_id: number, revision: number): Promise<string> {
  const [entry] = await node.call('work_history', { work_id, before: revision + 1, limit: 1 });
  return present(entry).version;
}

async function merge(
  node: Port,
  { work_id, stamp }: Revising,
  base_version: string,
  ops: readonly object[],
): Promise<Revised> {
  const edit = { work_id, base_version, ops, request_key: stamp.editKey };
  const revision = await node.call('work_merge_delta', edit);
  return { version: await versionOf(node, work_id, revision), hasWritten: true };
}

function deltaOf(before: string, after: string): object[] {
  const ops = deltaBetween(before, after);
  if (ops.length <= DELTA_OPS_MAX) return ops;
  // Too many places for one request, so the text is replaced as a whole.
  const pairs = before.match(/[\ud800-\udbff]/g)?.length ?? 0;
  return [
    { type: 'delete', count: before.length - pairs },
    { type: 'insert', text: after },
  ];
}
