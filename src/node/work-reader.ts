import type { Attribution } from '../content/work-view.js';
import type { ChangeRef } from '../ledger/change.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { SubjectLog } from '../ledger/subject-log.js';
import { present } from '../runtime/invariant.js';
import type { Page } from './catalog.js';
import { Refusal } from './errors.js';
import type { ListedWork } from './library.js';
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

export interface ConflictEntry {
  readonly id: number;
  readonly start: number;
  readonly end: number;
  readonly alternatives: readonly { readonly text: string; readonly node: NodeId }[];
}

export interface AttributionEntry extends Attribution {
  readonly node: NodeId;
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

  list(page: Page): Promise<ListedWork[]> {
    return this.replica.library.list(page);
  }

  text(id: number): string {
    return this.open(id).work.view().text();
  }

  lastRevision(id: number): number {
    return this.open(id).lastRevision;
  }

  textAtRevision(id: number, revision: number): string | undefined {
    const { work, lastRevision } = this.open(id);
    return revision > lastRevision ? undefined : work.view(work.history.headsUpTo(revision)).text();
  }

  textAtVersion(id: number, version: string): string {
    const stored = this.open(id);
    return stored.work.view(headsOf(stored, version)).text();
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
      const { node, time } = this.credit(log, revision);
      const parents = stamp.parents.map(versionOf);
      entries.push({ revision, version: versionOf(stamp), parents, node, time });
    }
    return entries;
  }

  /** Up to `limit` conflicts, from an offset on. */
  conflicts(id: number, start: number, limit: number): ConflictEntry[] {
    const { work, log } = this.open(id);
    const all = work.view().conflicts();
    const conflicts = all.filter((conflict) => conflict.start >= start).slice(0, limit);
    const edits = conflicts.flatMap(({ alternatives }) => alternatives.map(({ edit }) => edit));
    const nodeOf = this.nodesOf(log, edits);
    return conflicts.map(({ id, start, end, alternatives }) => {
      const credited = alternatives.map(({ text, edit }) => ({ text, node: nodeOf(edit) }));
      return { id, start, end, alternatives: credited };
    });
  }

  /** Up to `limit` stretches of the text, from an offset on. */
  attribution(id: number, start: number, limit: number): AttributionEntry[] {
    const { work, log } = this.open(id);
    const stretches = work.view().attribution(start, limit);
    const nodeOf = this.nodesOf(
      log,
      stretches.map(({ revision }) => revision),
    );
    return stretches.map((stretch) => ({ ...stretch, node: nodeOf(stretch.revision) }));
  }

  /** Looks the revisions up in order, so that each segment of the log is read once. */
  private nodesOf(log: SubjectLog, revisions: readonly number[]): (revision: number) => NodeId {
    const ascending = [...new Set(revisions)].sort((a, b) => a - b);
    const nodes = new Map(ascending.map((revision) => [revision, this.credit(log, revision).node]));
    return (revision) => present(nodes.get(revision));
  }

  /** Of the blocks that carried one change, the one that every node names for it. */
  private credit(log: SubjectLog, revision: number): { node: NodeId; time: number } {
    const carriers = [log.stamp(revision).carrier, ...log.laterCarriers(revision)];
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
