import { decodeAssertions } from '../content/assertions.js';
import { Work } from '../content/work.js';
import type { WorkView } from '../content/work-view.js';
import type { Change } from '../ledger/change.js';
import type { PackedChange } from '../ledger/change-run.js';
import type { Hash } from '../ledger/hash.js';
import { type Snapshot, SnapshotError } from '../ledger/snapshot.js';
import { present } from '../runtime/invariant.js';
import { messageOf } from '../runtime/log.js';
import { Refusal } from '../runtime/refusal.js';
import type { CatalogEntry, Listing } from './catalog.js';
import { type Content, StoredSubject } from './stored-subject.js';
import { headsOf } from './version.js';

/** A subject whose changes build a weave. */
export abstract class StoredText extends StoredSubject {
  readonly work: Work = new Work((revision) =>
    revision < this.log.length ? this.log.stamp(revision).hash : this.imagined,
  );
  /** Why its snapshot was passed over, until another is taken. */
  snapshotDamage: SnapshotError | undefined;
  protected readonly model = this.work;
  private imagined: Hash = '';
  private snapshotLength = 0;

  /** How many revisions a load would replay. */
  get snapshotLag(): number {
    return this.log.length - this.snapshotLength;
  }

  /** After a {@link SnapshotError} this is half built, and another must be loaded from the log. */
  override load(entry: CatalogEntry): this {
    try {
      const snapshot = entry.lastRevision === 0 ? undefined : this.log.readSnapshot();
      if (snapshot !== undefined) return this.loadFrom(snapshot, entry);
    } catch (cause) {
      // Damaged data can make its reader fail in any way.
      throw new SnapshotError(`its snapshot does not load: ${messageOf(cause)}`, { cause });
    }
    return super.load(entry);
  }

  loadDespite(damage: SnapshotError, entry: CatalogEntry): this {
    this.snapshotDamage = damage;
    return super.load(entry);
  }

  takeSnapshot(): Snapshot {
    const { length: revisionCount, segmentStarts } = this.log;
    this.snapshotLength = revisionCount;
    this.snapshotDamage = undefined;
    return { revisionCount, segmentStarts, columns: this.work.snapshot() };
  }

  /** Applies a change and does not log it, so call it only on a copy. */
  imagine(change: Change, parents: readonly number[]): void {
    if (this.history.find(change) !== undefined) return;
    this.imagined = change.hash;
    present(this.prepare(change, parents))();
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    const assertions = decodeAssertions(change.body, change);
    const checked = assertions && this.work.check(parents, assertions);
    return checked && (() => this.work.apply(change, checked));
  }

  private loadFrom(snapshot: Snapshot, entry: CatalogEntry): this {
    this.snapshotLength = snapshot.revisionCount;
    // Twins are told apart by their hashes, so the log must first reach as far as the snapshot.
    const restoreIfReached = (): boolean => {
      if (this.history.length === 0 && this.snapshotLag >= 0) this.work.restore(snapshot.columns);
      return this.history.length > 0;
    };
    const replay = (changes: readonly PackedChange[], start: number): void => {
      if (restoreIfReached()) this.replay(entry, changes, start);
    };
    this.log.load(entry.lastRevision + 1, replay, snapshot.segmentStarts);
    restoreIfReached();
    return this.checkLoaded(entry);
  }
}

export class StoredWork extends StoredText {
  readonly kind = 'work';

  listing(isWanted: boolean): Listing {
    const { isArchived, isPlain } = this.work;
    // A merge at every flush would make a long branch that arrives edit by edit cost its square.
    if (!isPlain && !isWanted) return { isArchived, summary: undefined };
    const view = this.work.view();
    const conflictCount = isPlain ? 0 : view.conflicts().length;
    return { isArchived, summary: { title: view.title(), conflictCount } };
  }
}

/** An edition that was stored by itself: a work that can have no second revision. */
export class StoredEdition extends StoredText {
  readonly kind = 'edition';

  listing(): Listing {
    return { isArchived: false, summary: undefined };
  }

  protected override prepare(
    change: Content,
    parents: readonly number[],
  ): (() => void) | undefined {
    return parents.length > 0 ? undefined : super.prepare(change, parents);
  }
}

export function checkRevision({ lastRevision }: StoredWork, revision: number): void {
  if (revision <= lastRevision) return;
  throw new Refusal('not_found', `there is no revision ${revision}; the last is ${lastRevision}`);
}

/** By default the current one. */
export function viewAt(stored: StoredWork, version: string | undefined): WorkView {
  return stored.work.view(version === undefined ? undefined : headsOf(stored, version));
}

export function textIn(open: { readonly stored: StoredSubject } | undefined): StoredText {
  return present(open?.stored instanceof StoredText ? open.stored : undefined);
}
