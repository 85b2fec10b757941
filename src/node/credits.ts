import type { NodeId } from '../ledger/identity.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Carrier } from '../ledger/segment.js';
import type { SubjectLog } from '../ledger/subject-log.js';
import { present } from '../runtime/invariant.js';

export interface Credit extends Carrier {
  readonly node: NodeId;
}

/** Says where and when revisions were made. */
export class Credits {
  constructor(
    private readonly ledger: Ledger,
    private readonly self: NodeId,
  ) {}

  /** Of the blocks that carried one change, the one that every node names for it. */
  of(log: SubjectLog, revision: number): Credit {
    const carriers = [log.stamp(revision).carrier, ...log.laterCarriers(revision)];
    const blocks = carriers.map((carrier) => {
      // Our own branch is not in the ledger until our first block is signed.
      return { ...carrier, node: this.ledger.branches[carrier.branch]?.tip.node ?? this.self };
    });
    return blocks.reduce((a, b) => {
      if (a.node !== b.node) return a.node < b.node ? a : b;
      return (a.sequence - b.sequence || a.time - b.time) <= 0 ? a : b;
    });
  }

  /** Looks the revisions up in order, so that each segment of the log is read once. */
  nodesOf(log: SubjectLog, revisions: readonly number[]): (revision: number) => NodeId {
    const ascending = [...new Set(revisions)].sort((a, b) => a - b);
    const nodes = new Map(ascending.map((revision) => [revision, this.of(log, revision).node]));
    return (revision) => present(nodes.get(revision));
  }
}
