import { LRUCache } from 'lru-cache';
import type { Work } from '../content/work.js';
import { isWithin, type Place } from '../ledger/block-graph.js';
import { type Change, subjectOf } from '../ledger/change.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Carrier } from '../ledger/segment.js';
import { newStampCache, SubjectLog } from '../ledger/subject-log.js';
import type { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import { MiB } from '../runtime/limits.js';
import type { StagedStore } from '../storage/staged-store.js';
import { Catalog, type CatalogEntry, type Page, type Summary } from './catalog.js';
import { StoredWork } from './stored-work.js';

const CACHE_BYTES_MAX = 128 * MiB;
/** A larger work counts as this, so that two of any size can be in use without reloading. */
const CACHE_BYTES_PER_WORK_MAX = 56 * MiB;

/** The block in which a change arrives. */
export interface Arrival {
  readonly node: NodeId;
  readonly carrier: Carrier;
  /** The block and its ancestors; `undefined` for our own newest block, which follows all. */
  readonly past: VersionVector | undefined;
}

export interface OpenWork {
  readonly id: number;
  readonly stored: StoredWork;
}

export interface ListedWork extends CatalogEntry {
  readonly summary: Summary;
}

export interface Applied extends OpenWork {
  readonly revision: number;
  /** False if an earlier block had already brought the same change. */
  readonly isNew: boolean;
}

/** The works that the ledger's changes build. They load on demand, into a bounded cache. */
export class Library {
  readonly catalog: Catalog;
  private readonly stamps = newStampCache();
  /** Works with revisions that are not yet in the store's next batch. */
  private readonly unstaged = new Map<Hash, OpenWork>();
  private readonly subjectsById = new Map<number, Hash>();
  private readonly cache = new LRUCache<Hash, OpenWork>({
    maxSize: CACHE_BYTES_MAX,
    sizeCalculation: ({ stored }) => Math.min(stored.estimatedBytes, CACHE_BYTES_PER_WORK_MAX),
    onInsert: ({ id }, subject) => this.subjectsById.set(id, subject),
    dispose: (open) => {
      this.subjectsById.delete(open.id);
      this.stageWork(open);
    },
  });

  constructor(private readonly store: StagedStore) {
    this.catalog = new Catalog(store);
  }

  /** The subject that a work id stands for. It does not load the work. */
  subjectWithId(id: number): Hash | undefined {
    return this.subjectsById.get(id) ?? this.catalog.get(id)?.subject;
  }

  /** Use the result at once: after another work is opened, it may no longer be the live one. */
  open(subject: Hash): OpenWork | undefined {
    const cached = this.cache.get(subject);
    if (cached !== undefined) return cached;
    const open = this.unstaged.get(subject) ?? this.load(subject);
    if (open !== undefined) this.cache.set(subject, open);
    return open;
  }

  /**
   * The one path by which a change takes effect, whether it is ours or a peer's. `undefined` means
   * that it is invalid in this block, which depends on nothing outside the block's past.
   */
  apply(change: Change, arrival: Arrival): Applied | undefined {
    if (change.author !== null) return undefined;
    if (change.origin !== null && change.origin !== arrival.node) return undefined;

    const subject = subjectOf(change);
    const open = this.open(subject);
    if (open === undefined)
      return change.subject === null ? this.create(change, arrival) : undefined;

    const { stored } = open;
    const parents = parentsIn(stored, change, arrival);
    if (parents === undefined) return undefined;
    const known = stored.work.history.find(change);
    if (known !== undefined) {
      stored.log.addCarrier(known, arrival.carrier);
      return { ...open, revision: known, isNew: false };
    }
    const checked = stored.check(change, parents);
    if (checked === undefined) return undefined;
    stored.append(change, arrival.carrier, checked);
    this.unstaged.set(subject, open);
    this.cache.set(subject, open);
    return { id: open.id, stored, revision: stored.lastRevision, isNew: true };
  }

  /** Puts every new revision into the store's next batch. */
  stage(): void {
    for (const open of this.unstaged.values()) this.stageWork(open);
  }

  async list(page: Page): Promise<ListedWork[]> {
    this.stage();
    const entries = await this.catalog.list(page);
    return entries.map(({ summary, ...entry }) =>
      summary === undefined ? this.summarize(entry.subject) : { ...entry, summary },
    );
  }

  /** The outcome is kept, so that the next list need not load the work. */
  private summarize(subject: Hash): ListedWork {
    const open = present(this.open(subject));
    this.stageWork(open);
    const entry = { ...entryOf(open), summary: summaryOf(open.stored.work) };
    this.catalog.put(entry);
    return entry;
  }

  /** A new work is not cached, so that a catch-up does not push out the works that are in use. */
  private create(change: Change, arrival: Arrival): Applied | undefined {
    const stored = new StoredWork(this.logOf(change.hash));
    const checked = change.parents.length === 0 ? stored.check(change, []) : undefined;
    if (checked === undefined) return undefined;
    stored.append(change, arrival.carrier, checked);
    const open = { id: this.catalog.add(change.hash), stored };
    this.unstaged.set(change.hash, open);
    return { ...open, revision: 0, isNew: true };
  }

  private load(subject: Hash): OpenWork | undefined {
    const { id, entry } = this.catalog.idOf(subject);
    return entry && { id, stored: StoredWork.load(this.logOf(subject), entry) };
  }

  private logOf(subject: Hash): SubjectLog {
    return new SubjectLog(this.store, this.stamps, subject);
  }

  private stageWork(open: OpenWork): void {
    const { subject, log, work } = open.stored;
    if (!this.unstaged.delete(subject)) return;
    log.stage();
    // A merge at every flush would make a long branch that arrives edit by edit cost its square.
    this.catalog.put({ ...entryOf(open), summary: work.isPlain ? summaryOf(work) : undefined });
  }
}

function entryOf({ id, stored }: OpenWork): Omit<CatalogEntry, 'summary'> {
  const { subject, lastRevision, work } = stored;
  return { id, subject, lastRevision, isArchived: work.isArchived };
}

function summaryOf(work: Work): Summary {
  const view = work.view();
  return { title: view.title(), conflictCount: work.isPlain ? 0 : view.conflicts().length };
}

/**
 * The revisions that a change follows. Each must have come in the past of the change's own block;
 * if merely holding it were enough, validity would depend on the order of arrival.
 */
function parentsIn(stored: StoredWork, change: Change, { past }: Arrival): number[] | undefined {
  const { work, log } = stored;
  const isSeen = (carrier: Place): boolean => past === undefined || isWithin(past, carrier);
  const revisions: number[] = [];
  for (const parent of change.parents) {
    const revision = work.history.find(parent);
    if (revision === undefined) return undefined;
    if (!isSeen(log.stamp(revision).carrier) && !log.laterCarriers(revision).some(isSeen)) {
      return undefined;
    }
    revisions.push(revision);
  }
  return revisions;
}
