import type { Past } from '../../reconciliation/history.js';
import { overlapping, type Range } from '../weave/stretches.js';
import type { WovenHistory } from '../woven-history.js';
import { Claim, type Claims, type Passage } from './claims.js';

/** The claims of one state, and which of their sides no resolve has closed. Use it before any change. */
export class ClaimsInView {
  private readonly unrecorded: readonly (Range & { readonly claim: Claim })[];
  private readonly openSides = new Map<Claim, readonly number[]>();

  constructor(
    readonly woven: WovenHistory,
    private readonly claims: Claims,
    readonly past: Past,
    passages: readonly Passage[],
  ) {
    this.unrecorded = passages.map((passage) => {
      const claim = new Claim(woven.weave, 'passage', undefined, passage);
      return { ...claim.range, claim };
    });
  }

  get isEmpty(): boolean {
    return this.claims.isEmpty && this.unrecorded.length === 0;
  }

  overlapping(range: Range): Claim[] {
    const recorded = this.claims
      .overlapping(range)
      .filter((claim) => this.isRecordedIn(this.past, claim));
    return [...recorded, ...overlapping(this.unrecorded, range).map(({ claim }) => claim)];
  }

  /** The passages that have an open side: all of them, or those that overlap a range. */
  open(range?: Range): Claim[] {
    const candidates = range === undefined ? this.contested() : this.overlapping(range);
    return candidates.filter((claim) => this.openSidesOf(claim).length > 0);
  }

  openSidesOf(claim: Claim): readonly number[] {
    const isRecordedNow = this.past === undefined && claim.revision !== undefined;
    if (isRecordedNow && !this.claims.unresolved.has(claim)) return [];
    const sides = this.openSides.get(claim) ?? this.withoutResolved(claim);
    this.openSides.set(claim, sides);
    if (sides.length === 0 && isRecordedNow) this.claims.unresolved.delete(claim);
    return sides;
  }

  private isRecordedIn(past: Past, { revision }: Claim): boolean {
    return revision !== undefined && this.woven.history.includes(past, revision);
  }

  /** The revisions that have resolved some of a range. */
  resolvesIn(range: Range): number[] {
    return this.claims.resolvesIn(range, (revision) =>
      this.woven.history.includes(this.past, revision),
    );
  }

  private contested(): Claim[] {
    const { unresolved, contested } = this.claims;
    const recorded =
      this.past === undefined
        ? unresolved
        : contested.filter((claim) => this.isRecordedIn(this.past, claim));
    return [...recorded, ...this.unrecorded.map(({ claim }) => claim)];
  }

  /** A resolve closes a side if it has seen all that the side did there, and is not part of it. */
  private withoutResolved({ kept, range }: Claim): readonly number[] {
    const resolves = kept.length === 0 ? [] : this.resolvesIn(range);
    if (resolves.length === 0) return kept;
    const { history } = this.woven;
    const edits = [...this.woven.editsOf(this.woven.runsIn(range, this.past)), ...resolves];
    return kept.filter((side) => {
      const own = edits.filter((edit) => history.isLe(edit, side));
      const closes = (resolve: number): boolean =>
        !history.isLe(resolve, side) && own.every((edit) => history.isLe(edit, resolve));
      return !resolves.some(closes);
    });
  }
}
