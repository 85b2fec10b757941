import { isDeepStrictEqual } from 'node:util';
import { type Announced, encodeAnnouncement } from '../blobs/announcement.js';
import type { Want } from '../blobs/records.js';
import { BlobRepair } from '../blobs/repair.js';
import { Affiliation, UNWATCHED } from '../federation/records.js';
import { repairFederations } from '../federation/repair.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { holdsAny, strandedKeys } from '../ledger/stranded.js';
import { Salvage } from '../storage/salvage.js';
import { Settings, SETTINGS_PREFIX } from '../storage/settings.js';
import { StagedStore } from '../storage/staged-store.js';
import type { Store } from '../storage/store.js';
import { repairFossils } from '../transclusion/fossil-repair.js';
import { announcementIn, wantOf } from './announcements.js';
import { RECORDERS_PREFIX } from './hypertext.js';
import { type LedgerFindings, LedgerRepair } from './ledger-repair.js';
import { Replica } from './replica.js';
import { StoredBlob } from './stored-blob.js';

const BLOBS_PER_PAGE = 1000;
/** Damage under these is made good or reported by its own step, and says nothing of votes. */
const CONTAINED = /^(index|blob)\//;
const NAMED_KEYS_MAX = 5;

export interface RepairOptions {
  readonly self: NodeId;
  /** Whether values may have gone from the store without a trace. */
  readonly mayHaveGaps: boolean;
}

export interface Repair {
  /** One line for each thing that could not be rebuilt. */
  readonly losses: readonly string[];
  /** Whether the node applies its blocks in the order that it had, so that revision numbers stay. */
  readonly isOrderKept: boolean;
  /** Whether votes may be among what was lost. */
  readonly sitsOut: boolean;
}

/** Fills `target`, an empty store, from what is sound in `source`, which it only reads. */
export async function repairStore(
  source: Store,
  target: Store,
  { self, mayHaveGaps }: RepairOptions,
): Promise<Repair> {
  const old = new Salvage(source);
  const store = new StagedStore(target);
  const replica = await Replica.open(store);
  const unreadable = await survey(old, mayHaveGaps);
  const ledger = await new LedgerRepair(old, store, replica, self).run();
  const blobs = await repairBlobs(old, store, replica, self);
  await copySettings(old, store);
  const governance = await repairFederations(old, store);

  const grave = [...unreadable, ...describe(ledger), ...governance];
  // A disk that lost any of that may have lost a vote too, which would leave no trace.
  const sitsOut = grave.length > 0;
  if (sitsOut) new Affiliation(store, UNWATCHED).noteVotesLost();
  await store.flush();
  const lostBlobs = blobs.map((hash) => `blob ${hash}; it is fetched again if a peer has it`);
  return {
    losses: [...grave, ...lostBlobs],
    isOrderKept: ledger.blocksInOrder === undefined,
    sitsOut,
  };
}

/** Reads every value. Returns lines about those that are neither derived nor a blob's. */
async function survey(old: Salvage, mayHaveGaps: boolean): Promise<string[]> {
  const named: string[] = [];
  let count = 0;
  let hasGaps = mayHaveGaps;
  for await (const key of old.keys('', () => (hasGaps = true))) {
    if (CONTAINED.test(key) || old.get(key) !== undefined) continue;
    // A damaged key can hold any bytes.
    if (count++ < NAMED_KEYS_MAX) named.push(JSON.stringify(key));
  }
  const more = count > named.length ? ` and ${count - named.length} more` : '';
  return [
    ...(count > 0 ? [`the values of ${named.join(', ')}${more}`] : []),
    ...(hasGaps ? ["whatever lay in the unreadable parts of LevelDB's files"] : []),
  ];
}

function describe(findings: LedgerFindings): string[] {
  const { damagedPacks, strandedPacks, missingChanges, foreignChanges, blocksInOrder } = findings;
  if (blocksInOrder === undefined) return [];
  const counts = `damaged packs ${damagedPacks}, sound packs that wait for them ${strandedPacks}, changes not yet applied ${missingChanges}`;
  return [
    `blocks (${counts}); start the node, which fetches them from its peers and signs its own changes again if they have none`,
    ...(foreignChanges > 0
      ? [
          `${foreignChanges} of those changes, unless a peer or a backup has them: other keys signed them`,
        ]
      : []),
    `the order of the blocks after the first ${blocksInOrder}; revision numbers of later, concurrent edits may change`,
  ];
}

async function repairBlobs(
  old: Salvage,
  store: StagedStore,
  { library, ledger }: Replica,
  self: NodeId,
): Promise<Hash[]> {
  async function* announcements(): AsyncIterable<Want> {
    for (let after: number | undefined; ;) {
      const page = await library.list('blob', { after, limit: BLOBS_PER_PAGE });
      if (page.length === 0) return;
      for (const { subject } of page) {
        const stored = library.peek(subject)?.stored;
        if (stored instanceof StoredBlob) yield wantOf(stored, ledger, self);
      }
      after = page.at(-1)?.id;
    }
  }
  const hasStranded = await holdsAny(store, strandedKeys.all);
  const isAnnounced = (blob: Announced): boolean => {
    const original = announcementIn(library, blob.subject);
    if (original === undefined) return hasStranded;
    return isDeepStrictEqual(encodeAnnouncement(original), encodeAnnouncement(blob));
  };
  return new BlobRepair({ old, store, announcements, isAnnounced }).run();
}

async function copySettings(old: Salvage, store: StagedStore): Promise<void> {
  const recorders: string[] = [];
  for await (const [key, value] of old.entries(SETTINGS_PREFIX)) {
    store.put(key, value);
    if (key.startsWith(RECORDERS_PREFIX)) recorders.push(key.slice(RECORDERS_PREFIX.length));
  }
  repairFossils(new Settings(store, UNWATCHED, RECORDERS_PREFIX), recorders);
}
