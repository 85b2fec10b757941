import { DagWood, type TracePosition } from '../reconciliation/dagwood.js';
import type { Past } from '../reconciliation/history.js';
import type { Ancestry } from '../reconciliation/register.js';
import type { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';

export const ROOT_REVISION = 0;

/** A DagWood whose positions are numbered as they are made, as a node numbers its revisions. */
export class Trace implements Ancestry {
  private readonly dagWood = new DagWood();
  private readonly positions = [this.dagWood.root()];

  positionOf(revision: number): TracePosition {
    return present(this.positions[revision]);
  }

  extend(parent: number): number {
    return this.record(this.dagWood.newPositionAfter([this.positionOf(parent)]));
  }

  merge(a: number, b: number): number {
    return this.record(this.dagWood.newBranchAfter([this.positionOf(a), this.positionOf(b)]));
  }

  isLe(a: number, b: number): boolean {
    return this.dagWood.isLe(this.positionOf(a), this.positionOf(b));
  }

  pastOf(revisions: readonly number[]): VersionVector {
    return this.dagWood.view(revisions.map((revision) => this.positionOf(revision)));
  }

  includes(past: Past, revision: number): boolean {
    const { branch, position } = this.positionOf(revision);
    return past === undefined || position <= past.get(branch);
  }

  private record(position: TracePosition): number {
    return this.positions.push(position) - 1;
  }
}
