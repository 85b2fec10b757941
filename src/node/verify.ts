import type { Announcement } from '../blobs/announcement.js';
import { BlobAudit } from '../blobs/audit.js';
import { auditFederations } from '../federation/audit.js';
import { GrandMap } from '../ledger/grand-map.js';
import type { Hash } from '../ledger/hash.js';
import { ledgerKeys } from '../ledger/keys.js';
import { screenPack } from '../ledger/screening.js';
import { strandedKeys } from '../ledger/stranded.js';
import { StagedStore } from '../storage/staged-store.js';
import { DamageError, getRequired, type Store } from '../storage/store.js';
import { announcementIn } from './announcements.js';
import { IndexAudit } from './index-audit.js';
import { Replica } from './replica.js';

export interface Verification {
  readonly blocks: number;
  readonly changes: number;
  readonly works: number;
  /** Those whose certificates hold, back to their federation's founding. */
  readonly decisions: number;
  /** Present while blocks or changes that a repair set aside have yet to be applied. */
  readonly stranded?: true;
  /** One line for each thing that is damaged. */
  readonly problems: readonly string[];
}

/**
 * Checks a store without changing it. Its packs are replayed into `scratch`, an empty store, as if
 * a peer had sent them, which checks every hash and signature; then its indexes are compared with
 * those that the replay built.
 */
export async function verifyStore(store: Store, scratch: Store): Promise<Verification> {
  const rebuilt = new StagedStore(scratch);
  const replica = await Replica.open(rebuilt);
  const grandMap = new GrandMap(new StagedStore(store));
  const problems: string[] = [];
  let blocks = 0;
  let changes = 0;
  let unattached = 0;

  for (const key of await packKeys(store, problems)) {
    const verdict = unlessDamaged(problems, () =>
      screenPack(getRequired(store, key), replica.ledger, grandMap.get),
    );
    if (verdict === undefined) continue;
    if (verdict.kind === 'new') {
      blocks += verdict.pack.blocks.length;
      replica.accept(verdict.pack, () => changes++);
      replica.library.stage();
      await rebuilt.flush();
    } else if (verdict.kind === 'unattached' && problems.length > 0) {
      unattached++;
    } else {
      problems.push(`${key}: ${verdict.kind === 'known' ? 'it repeats blocks' : verdict.detail}`);
    }
  }

  if (unattached > 0) problems.push(`${unattached} later packs follow blocks that are damaged`);
  const stranded = await checkStranded(store, problems);
  // With part of the ledger gone, every index would differ, and bury the cause.
  if (problems.length === 0) {
    await new IndexAudit(store, replica, rebuilt, problems).run();
    const announcementOf = (at: Hash): Announcement | undefined =>
      announcementIn(replica.library, at);
    await new BlobAudit(store, announcementOf, problems, stranded).run();
  }
  const decisions = await auditFederations(store, problems);
  const works = replica.library.catalogs.work.count;
  return { blocks, changes, works, decisions, ...(stranded && { stranded }), problems };
}

/** Says whether a repair has left anything stranded. Reading it checks its checksums. */
async function checkStranded(store: Store, problems: string[]): Promise<boolean> {
  let isAny = false;
  try {
    for await (const key of store.keys({ prefix: strandedKeys.all })) {
      isAny = true;
      store.get(key);
    }
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    problems.push(error.message);
  }
  return isAny;
}

/** The keys of the sealed packs and then of the tail, which is the order that they were applied in. */
async function packKeys(store: Store, problems: string[]): Promise<string[]> {
  const keys: string[] = [];
  const series = [
    { prefix: ledgerKeys.packs, keyOf: ledgerKeys.pack },
    { prefix: ledgerKeys.tail, keyOf: ledgerKeys.tailPack },
  ];
  for (const { prefix, keyOf } of series) {
    let expected = 0;
    try {
      for await (const key of store.keys({ prefix })) {
        if (key !== keyOf(expected)) problems.push(`${keyOf(expected)} is missing`);
        expected = Number.parseInt(key.slice(prefix.length), 16) + 1;
        keys.push(key);
      }
    } catch (error) {
      if (!(error instanceof DamageError)) throw error;
      problems.push(error.message);
    }
  }
  return keys;
}

function unlessDamaged<T>(problems: string[], read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof DamageError)) throw error;
    problems.push(error.message);
    return undefined;
  }
}
