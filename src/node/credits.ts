import type { Author } from '../content/terms.js';
import type { NodeId } from '../ledger/identity.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Carrier } from '../ledger/segment.js';
import type { SubjectLog } from '../ledger/subject-log.js';
import { present } from '../runtime/invariant.js';

/** Who wrote something, and at which node. */
export interface Byline {
  readonly author: Author;
  readonly node: NodeId;
}

export type Credit = Carrier & Byline;

/** Says where and when revisions were made. */
export class Credits {
  constructor(
    private readonly ledger: Ledger,
    private readonly self: NodeId,
  ) {}

  /** Of the blocks that carried one change, the one that every node names for it. */
  of(log: SubjectLog, revision: number): Credit {
    const { author } = log.stamp(revision);
    const blocks = log.carriersOf(revision).map((carrier) => {
      // Our own branch is not in the ledger until our first block is signed.
      return {
        ...carrier,
        author,
        node: this.ledger.branches[carrier.branch]?.tip.node ?? this.self,
      };
    });
    return blocks.reduce((a, b) => {
      if (a.node !== b.node) return a.node < b.node ? a : b;
      return (a.sequence - b.sequence || a.time - b.time) <= 0 ? a : b;
    });
  }

  /** Looks the revisions up in order, so that each segment of the log is read once. */
  bylinesOf(log: SubjectLog, revisions: readonly number[]): (revision: number) => Byline {
    const ascending = [...new Set(revisions)].sort((a, b) => a - b);
    const bylines = new Map<number, Byline>();
    for (const revision of ascending) {
      const { author, node } = this.of(log, revision);
      bylines.set(revision, { author, node });
    }
    return (revision) => present(bylines.get(revision));
  }
}
