import type { ChangeRef } from '../ledger/change.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { present } from '../runtime/invariant.js';
import { Refusal } from '../runtime/refusal.js';
import type { Steps } from '../transclusion/steps.js';
import type { Kind } from './catalog.js';
import { type Byline, Credits } from './credits.js';
import type { Stored } from './kinds.js';
import type { Replica } from './replica.js';
import { encodeVersion } from './version.js';

export interface HistoryEntry extends Byline {
  readonly revision: number;
  /** The change with all that it had seen, which is less than the revision if others ran beside it. */
  readonly version: string;
  readonly parents: readonly string[];
  readonly time: number;
  /** Whether a change that it had not seen took its author's right. */
  readonly isContested: boolean;
}

/** Answers questions about subjects of one kind, by their ids. Answers may not be flushed yet. */
export class SubjectReader<K extends Kind> {
  protected readonly credits: Credits;

  constructor(
    private readonly kind: K,
    protected readonly replica: Replica,
    self: NodeId,
  ) {
    this.credits = new Credits(replica.ledger, self);
  }

  get count(): number {
    return this.replica.library.catalogs[this.kind].count;
  }

  find(id: number): Hash | undefined {
    return this.replica.library.subjectWithId(this.kind, id);
  }

  subjectOf(id: number): Hash {
    const subject = this.find(id);
    if (subject !== undefined) return subject;
    const code = this.kind === 'work' ? 'work_not_found' : 'not_found';
    throw new Refusal(code, `${this.kind} not found: ${id}`);
  }

  open(id: number): Stored<K> {
    return present(this.replica.library.open(this.subjectOf(id), [this.kind])).stored as Stored<K>;
  }

  /** A copy that is in no cache, and may be spoilt. */
  copyOf(id: number): Stored<K> {
    return this.replica.library.copyOf(this.subjectOf(id), this.kind) as Stored<K>;
  }

  lastRevision(id: number): number {
    return this.open(id).lastRevision;
  }

  /** The current version, or else that of one revision with all that it had seen. */
  version(id: number, revision?: number): string {
    const { history, log, subject } = this.open(id);
    const heads = revision === undefined ? history.heads() : [revision];
    return encodeVersion(
      subject,
      heads.map((head) => log.stamp(head)),
    );
  }

  /** Up to `limit` revisions below `before`, the newest first. */
  *history(id: number, before: number, limit: number): Steps<HistoryEntry[]> {
    const entries: HistoryEntry[] = [];
    const newest = Math.min(before - 1, this.lastRevision(id));
    for (let revision = newest; revision >= 0 && entries.length < limit; revision--) {
      // It may have left the cache since the last step.
      entries.push(this.entryOf(this.open(id), revision));
      yield;
    }
    return entries;
  }

  private entryOf({ log, subject }: Stored<K>, revision: number): HistoryEntry {
    const versionOf = (change: ChangeRef): string => encodeVersion(subject, [change]);
    const stamp = log.stamp(revision);
    const { node, author, time } = this.credits.of(log, revision);
    const version = { version: versionOf(stamp), parents: stamp.parents.map(versionOf) };
    return {
      revision,
      ...version,
      node,
      author,
      time,
      isContested: this.replica.guard.isContested(log, revision, node),
    };
  }
}
