import type { Past } from '../../reconciliation/history.js';
import { cutAt, overlapping, overlapsAny, type Range, unite } from '../weave/stretches.js';
import type { WovenHistory } from '../woven-history.js';
import { Claim, type Claims, type Passage, type RecordedClaim } from './claims.js';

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

  resolvesIn(range: Range): RecordedClaim[] {
    return this.claims.resolvesIn(range).filter((claim) => this.isRecordedIn(this.past, claim));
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
  private withoutResolved(claim: Claim): readonly number[] {
    const { kept, range } = claim;
    const resolves = kept.length === 0 ? [] : this.resolvesIn(range);
    if (resolves.length === 0) return kept;
    const { history } = this.woven;
    const edits = this.woven.editsOf(this.woven.runsIn(range, this.past));
    for (const { revision } of resolves) edits.push(revision);
    return kept.filter((side) => {
      const own = history.latestOf(edits.filter((edit) => history.isLe(edit, side)));
      const closing = resolves.filter(
        ({ revision }) =>
          !history.isLe(revision, side) && own.every((edit) => history.isLe(edit, revision)),
      );
      return (
        closing.length === 0 || this.hidesOutside(claim, side, unite(closing.map((at) => at.range)))
      );
    });
  }

  /** Whether a passage hides some of a side's text where no resolve has had a say. */
  private hidesOutside({ range, shown }: Claim, side: number, resolved: readonly Range[]): boolean {
    if (shown === undefined) return false;
    const { woven } = this;
    const [own, rival] = [woven.history.vectorOf([side]), woven.history.vectorOf([shown])];
    return cutAt(range, resolved)
      .filter((part) => !overlapsAny(resolved, part))
      .some((part) =>
        woven
          .runsIn(part, own)
          .some((run) => woven.isShown(run, own) && !woven.isShown(run, rival)),
      );
  }
}
