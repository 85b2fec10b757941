import type { ChangeRef } from '../ledger/change.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Carrier } from '../ledger/segment.js';
import { present } from '../runtime/invariant.js';
import type { CatalogEntry } from './catalog.js';
import { Refusal } from './errors.js';
import type { Replica } from './replica.js';
import type { StoredWork } from './stored-work.js';
import { decodeVersion, encodeVersion } from './version.js';

export interface HistoryEntry {
  readonly revision: number;
  /** The change with all that it had seen, which is less than the revision if others ran beside it. */
  readonly version: string;
  readonly parents: readonly string[];
  readonly node: NodeId;
  readonly time: number;
}

/** Answers questions about works, by their ids. Answers may hold changes that are not yet flushed. */
export class WorkReader {
  constructor(
    private readonly replica: Replica,
    private readonly self: NodeId,
  ) {}

  get count(): number {
    return this.replica.library.catalog.count;
  }

  subjectOf(id: number): Hash {
    const subject = this.replica.library.subjectWithId(id);
    if (subject === undefined) throw new Refusal('work_not_found', `work not found: ${id}`);
    return subject;
  }

  open(id: number): StoredWork {
    return present(this.replica.library.open(this.subjectOf(id))).stored;
  }

  list(after: number | undefined, limit: number): Promise<CatalogEntry[]> {
    return this.replica.library.list(after, limit);
  }

  text(id: number): string {
    return this.open(id).work.text();
  }

  lastRevision(id: number): number {
    return this.open(id).lastRevision;
  }

  textAtRevision(id: number, revision: number): string | undefined {
    const { work, lastRevision } = this.open(id);
    return revision > lastRevision ? undefined : work.text(work.history.pastUpTo(revision));
  }

  textAtVersion(id: number, version: string): string {
    const stored = this.open(id);
    return stored.work.text(stored.work.history.pastOf(headsOf(stored, version)));
  }

  version(id: number): string {
    const { work, log, subject } = this.open(id);
    const heads = work.history.heads().map((revision) => log.stamp(revision));
    return encodeVersion(subject, heads);
  }

  /** Up to `limit` revisions below `before`, the newest first. */
  history(id: number, before: number, limit: number): HistoryEntry[] {
    const { log, subject, lastRevision } = this.open(id);
    const versionOf = (change: ChangeRef): string => encodeVersion(subject, [change]);
    const entries: HistoryEntry[] = [];
    const newest = Math.min(before - 1, lastRevision);
    for (let revision = newest; revision >= 0 && entries.length < limit; revision--) {
      const stamp = log.stamp(revision);
      const { node, time } = this.credit([stamp.carrier, ...log.laterCarriers(revision)]);
      const parents = stamp.parents.map(versionOf);
      entries.push({ revision, version: versionOf(stamp), parents, node, time });
    }
    return entries;
  }

  /** Of the blocks that carried one change, the one that every node names for it. */
  private credit(carriers: readonly Carrier[]): { node: NodeId; time: number } {
    const blocks = carriers.map(({ branch, sequence, time }) => {
      // Our own branch is not in the ledger until our first block is signed.
      return { node: this.replica.ledger.branches[branch]?.tip.node ?? this.self, sequence, time };
    });
    return blocks.reduce((a, b) => {
      if (a.node !== b.node) return a.node < b.node ? a : b;
      return (a.sequence - b.sequence || a.time - b.time) <= 0 ? a : b;
    });
  }
}

/** The revisions that a version names. */
export function headsOf({ subject, work }: StoredWork, version: string): number[] {
  return decodeVersion(subject, version).map((head) => {
    const revision = work.history.find(head);
    if (revision !== undefined) return revision;
    throw new Refusal('not_found', 'this node does not hold that version yet; try again shortly');
  });
}
