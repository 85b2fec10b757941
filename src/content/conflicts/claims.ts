import { codePointLength } from '../code-points.js';
import type { Extent, Range } from '../weave/stretches.js';
import type { Weave } from '../weave/weave.js';
import type { WovenHistory } from '../woven-history.js';
import { ExtentTree } from './extent-tree.js';

const ESTIMATED_BYTES_PER_CLAIM = 512;

/** A stretch on which sides differ. Each side is a revision, and its wording is the stretch there. */
export interface Passage extends Extent {
  readonly shown: number | undefined;
  readonly kept: readonly number[];
  readonly agreed: readonly number[];
}

/** A change's word on a stretch: a passage that it recorded, or its resolve. */
export class Claim implements Passage {
  readonly first: number;
  readonly last: number;
  readonly shown: number | undefined;
  readonly kept: readonly number[];
  readonly agreed: readonly number[];
  private knownRange: Range = { start: 0, end: 0 };
  private knownLengths: readonly number[] | undefined;
  private sizeOfWeave = -1;

  /** `revision` is absent for a passage between heads, which no change has recorded yet. */
  constructor(
    private readonly weave: Weave,
    readonly kind: 'passage' | 'resolve',
    readonly revision: number | undefined,
    passage: Passage,
  ) {
    this.first = passage.first;
    this.last = passage.last;
    this.shown = passage.shown;
    this.kept = passage.kept;
    this.agreed = passage.agreed;
  }

  get range(): Range {
    if (this.sizeOfWeave !== this.weave.size) {
      this.sizeOfWeave = this.weave.size;
      this.knownRange = this.weave.rangeOf(this);
    }
    return this.knownRange;
  }

  /** How many code points the wording of each kept side has. */
  keptLengths(woven: WovenHistory): readonly number[] {
    return (this.knownLengths ??= this.kept.map((side) => {
      const past = woven.history.vectorOf([side]);
      return codePointLength(woven.wording(woven.runsIn(this.range, past), past).text);
    }));
  }
}

export type RecordedClaim = Claim & { readonly revision: number };

/** Every claim that a work's changes have made. */
export class Claims {
  /** The passages that keep a side. */
  readonly contested: RecordedClaim[] = [];
  /** Those of them that have not been found resolved in the work's present state. */
  readonly unresolved = new Set<Claim>();
  private readonly tree = new ExtentTree<RecordedClaim>((claim) => claim.range);
  private readonly resolveTree = new ExtentTree<RecordedClaim>((claim) => claim.range);
  private readonly byRevision = new Map<number, RecordedClaim[]>();
  private count = 0;

  constructor(private readonly weave: Weave) {}

  get isEmpty(): boolean {
    return this.count === 0;
  }

  get estimatedBytes(): number {
    return this.count * ESTIMATED_BYTES_PER_CLAIM;
  }

  add(kind: Claim['kind'], revision: number, passage: Passage): RecordedClaim {
    const claim = new Claim(this.weave, kind, revision, passage) as RecordedClaim;
    this.count++;
    this.tree.add(claim);
    if (kind === 'resolve') this.resolveTree.add(claim);
    const made = this.byRevision.get(revision) ?? [];
    made.push(claim);
    this.byRevision.set(revision, made);
    if (claim.kept.length > 0) {
      this.contested.push(claim);
      this.unresolved.add(claim);
    }
    return claim;
  }

  /** In the order that they were made. */
  all(): RecordedClaim[] {
    return [...this.byRevision.values()].flat();
  }

  madeBy(revision: number): readonly RecordedClaim[] {
    return this.byRevision.get(revision) ?? [];
  }

  overlapping(range: Range): RecordedClaim[] {
    return this.tree.overlapping(range);
  }

  resolvesIn(range: Range): RecordedClaim[] {
    return this.resolveTree.overlapping(range);
  }
}
