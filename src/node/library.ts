import { isWithin, type Place } from '../ledger/block-graph.js';
import { type Change, subjectOf } from '../ledger/change.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Carrier } from '../ledger/segment.js';
import { SnapshotError } from '../ledger/snapshot.js';
import { newStampCache, SubjectLog } from '../ledger/subject-log.js';
import type { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import type { StagedStore } from '../storage/staged-store.js';
import { Catalog, type CatalogEntry, type Kind, KINDS, type Page } from './catalog.js';
import { Filings } from './filings.js';
import { emptySubject, kindCreatedBy } from './kinds.js';
import type { StoredSubject } from './stored-subject.js';
import { textIn } from './stored-work.js';
import { type OpenSubject, SubjectCache } from './subject-cache.js';

const QUICK_REVISIONS_MAX = 256;

/** The block in which a change arrives. */
export interface Arrival {
  readonly node: NodeId;
  readonly carrier: Carrier;
  /** The block and its ancestors; `undefined` for our own newest block, which follows all. */
  readonly past: VersionVector | undefined;
}

export interface Applied extends OpenSubject {
  readonly revision: number;
  /** False if an earlier block had already brought the same change. */
  readonly isNew: boolean;
}

/** Says whether a change's author may make it, and is told of each that is applied. */
export interface Doorkeeper {
  permits(change: Change, stored: StoredSubject | undefined, arrival: Arrival): boolean;
  noteApplied(applied: Applied, carrier: Place): void;
}

/** The subjects that the ledger's changes build. They load on demand, into a bounded cache. */
export class Library {
  readonly catalogs: Readonly<Record<Kind, Catalog>>;
  /** Told of each subject that has been read from the store. */
  loaded: ((stored: StoredSubject) => void) | undefined;
  private readonly filings: Filings;
  private readonly stamps = newStampCache();
  /** Subjects with revisions that are not yet in the store's next batch. */
  private unstaged = new Map<Hash, OpenSubject>();
  private readonly cache = new SubjectCache((open) => this.stageSubject(open));

  constructor(
    private readonly store: StagedStore,
    private readonly guard: () => Doorkeeper,
  ) {
    const catalogs = KINDS.map((kind) => [kind, new Catalog(store, kind)]);
    this.catalogs = Object.fromEntries(catalogs) as Record<Kind, Catalog>;
    this.filings = new Filings(store);
  }

  /** The subject that an id stands for. It does not load the subject. */
  subjectWithId(kind: Kind, id: number): Hash | undefined {
    const cached = this.cache.withId(id);
    return cached?.kind === kind ? cached.subject : this.catalogs[kind].get(id)?.subject;
  }

  /** Use the result at once: after another subject is opened, it may no longer be the live one. */
  open(subject: Hash, kinds: readonly Kind[] = KINDS): OpenSubject | undefined {
    const cached = this.cache.get(subject);
    if (cached !== undefined) return cached;
    const open = this.unstaged.get(subject) ?? this.load(subject, kinds);
    if (open !== undefined) this.cache.keep(open);
    return open;
  }

  /**
   * For reading only. What is quick to load is not cached, so that a sweep pushes out little that
   * is in use.
   */
  peek(subject: Hash): OpenSubject | undefined {
    const held = this.cache.peek(subject) ?? this.unstaged.get(subject);
    const open = held ?? this.load(subject, KINDS);
    if (open !== held && open !== undefined && open.stored.lastRevision > QUICK_REVISIONS_MAX) {
      this.cache.keep(open);
    }
    return open;
  }

  /** Replays a subject afresh. */
  copyOf(subject: Hash, kind: Kind): StoredSubject {
    this.stage();
    return present(this.load(subject, [kind])).stored;
  }

  /**
   * The one path by which a change takes effect, whether it is ours or a peer's. `undefined` means
   * that it is invalid in this block, which depends on nothing outside the block's past.
   */
  apply(change: Change, arrival: Arrival): Applied | undefined {
    if (change.origin !== null && change.origin !== arrival.node) return undefined;
    const kinds = change.subject === null ? [kindCreatedBy(change)] : KINDS;
    const vacancy = change.subject === null ? this.vacancyFor(change) : undefined;
    const stored = vacancy === undefined ? this.open(subjectOf(change), kinds)?.stored : undefined;
    if (stored === undefined && vacancy === undefined) return undefined;
    if (!this.guard().permits(change, stored, arrival)) return undefined;

    // The guard may have opened others.
    const applied =
      vacancy === undefined
        ? this.extend(present(this.open(subjectOf(change), kinds)), change, arrival)
        : this.create(vacancy, change, arrival);
    if (applied !== undefined) this.guard().noteApplied(applied, arrival.carrier);
    return applied;
  }

  /** Puts every new revision into the store's next batch. */
  stage(): void {
    if (this.unstaged.size === 0) return;
    for (const open of this.unstaged.values()) this.stageSubject(open);
    // The tables that a long-lived map outgrows would keep each subject until a full collection.
    this.unstaged = new Map();
  }

  /** Call it now and then, with the time in milliseconds. It may evict, as `open` does. */
  shedIdle(now: number): void {
    this.cache.shedIdle(now);
  }

  list(kind: Kind, page: Page): Promise<CatalogEntry[]> {
    this.stage();
    return this.catalogs[kind].list(page);
  }

  /** The ids of the subjects that are about another, and not archived. */
  filedUnder(kind: Kind, topic: Hash, page: Page): Promise<number[]> {
    this.stage();
    return this.filings.under(kind, topic, page);
  }

  filedCount(kind: Kind): number {
    this.stage();
    return this.filings.count(kind);
  }

  /** A subject's entry with its summary. That is kept, so that the next list need not load it. */
  summarize(subject: Hash): CatalogEntry {
    const open = present(this.open(subject));
    this.stageSubject(open);
    return this.catalog(open, true);
  }

  /** The id that a change's new subject would get; `undefined` if it is here already. */
  private vacancyFor(creation: Change): number | undefined {
    const { id, entry } = this.catalogs[kindCreatedBy(creation)].idOf(creation.hash);
    return entry === undefined ? id : undefined;
  }

  /** A new subject is not cached, so that a catch-up does not push out those that are in use. */
  private create(id: number, change: Change, arrival: Arrival): Applied | undefined {
    const stored = emptySubject(kindCreatedBy(change), this.logOf(change.hash));
    if (change.parents.length > 0 || !stored.append(change, [], arrival.carrier)) return undefined;
    this.catalogs[stored.kind].add(id, change.hash);
    this.unstaged.set(change.hash, { id, stored });
    return { id, stored, revision: 0, isNew: true };
  }

  private extend(open: OpenSubject, change: Change, arrival: Arrival): Applied | undefined {
    const { stored } = open;
    const parents = parentsIn(stored, change, arrival);
    if (parents === undefined) return undefined;
    const known = stored.history.find(change);
    if (known !== undefined) {
      stored.log.addCarrier(known, arrival.carrier);
      return { ...open, revision: known, isNew: false };
    }
    if (!stored.append(change, parents, arrival.carrier)) return undefined;
    this.unstaged.set(stored.subject, open);
    this.cache.keep(open);
    return { id: open.id, stored, revision: stored.lastRevision, isNew: true };
  }

  private load(subject: Hash, kinds: readonly Kind[]): OpenSubject | undefined {
    for (const kind of kinds) {
      const { id, entry } = this.catalogs[kind].idOf(subject);
      if (entry === undefined) continue;
      const stored = this.read(kind, entry);
      this.loaded?.(stored);
      return { id, stored };
    }
    return undefined;
  }

  private read(kind: Kind, entry: CatalogEntry): StoredSubject {
    const empty = (): StoredSubject => emptySubject(kind, this.logOf(entry.subject));
    try {
      return empty().load(entry);
    } catch (error) {
      if (!(error instanceof SnapshotError)) throw error;
      return textIn({ stored: empty() }).loadDespite(error, entry);
    }
  }

  private logOf(subject: Hash): SubjectLog {
    return new SubjectLog(this.store, this.stamps, subject);
  }

  private stageSubject(open: OpenSubject): void {
    if (!this.unstaged.delete(open.stored.subject)) return;
    open.stored.log.stage();
    this.catalog(open, false);
  }

  private catalog({ id, stored }: OpenSubject, wantsSummary: boolean): CatalogEntry {
    const { subject, lastRevision, kind } = stored;
    const { isArchived, summary } = stored.listing(wantsSummary);
    const entry = { id, subject, lastRevision, isArchived, summary };
    this.catalogs[kind].put(entry);
    this.filings.set(kind, id, stored.topics, !entry.isArchived);
    return entry;
  }
}

/**
 * The revisions that a change follows. Each must have come in the past of the change's own block;
 * if merely holding it were enough, validity would depend on the order of arrival.
 */
function parentsIn(stored: StoredSubject, change: Change, { past }: Arrival): number[] | undefined {
  const { history, log } = stored;
  const isSeen = (carrier: Place): boolean => past === undefined || isWithin(past, carrier);
  const revisions: number[] = [];
  for (const parent of change.parents) {
    const revision = history.find(parent);
    if (revision === undefined) return undefined;
    if (!isSeen(log.stamp(revision).carrier) && !log.laterCarriers(revision).some(isSeen)) {
      return undefined;
    }
    revisions.push(revision);
  }
  return revisions;
}
