import type { Dot } from '../reconciliation/dot-index.js';
import type { History } from '../reconciliation/history.js';
import type { Assertion } from './assertions.js';
import { BaseSelector } from './base-selector.js';
import { checkChange, type CheckedChange } from './checking.js';
import { codePointLength } from './code-points.js';
import { ColumnReader, ColumnWriter } from './columns.js';
import { type Claim, Claims, type Passage } from './conflicts/claims.js';
import { type Conflict, conflictsIn } from './conflicts/conflicts.js';
import { Divergence } from './conflicts/divergence.js';
import { passagesBetween } from './conflicts/merge.js';
import { readTerms, type Terms, writeTerms } from './terms.js';
import type { Extent } from './weave/stretches.js';
import { readClaims, writeClaims } from './work-snapshot.js';
import { type WorkParts, WorkView } from './work-view.js';
import { WovenHistory } from './woven-history.js';

/** A text with its whole history. Any state of it can be read, and edited. */
export class Work {
  readonly history: History;
  /** Those that it was made with, unless they were its owner's by default. */
  terms: Terms | undefined;
  private readonly parts: WorkParts;
  private spelledUnits = 0;
  private currentView: WorkView | undefined;
  private earlierView: WorkView | undefined;
  /** The archives and unarchives that no other has seen. */
  private archivings: { readonly revision: number; readonly archives: boolean }[] = [];
  /** Where conflicts were last seen, so that resolving one need not look at all the others. */
  private conflictPlaces: ReadonlyMap<number, Extent> | undefined;

  /** `hashOf` gives the hash of a revision's change. Applying changes needs it only for twins. */
  constructor(hashOf: (revision: number) => string) {
    const woven = new WovenHistory(hashOf);
    this.history = woven.history;
    this.parts = { woven, claims: new Claims(woven.weave), selector: new BaseSelector(woven) };
  }

  get estimatedBytes(): number {
    const { woven, claims } = this.parts;
    return woven.estimatedBytes + claims.estimatedBytes + this.spelledUnits;
  }

  /** How many code points have ever been inserted. An element counts as its spelling. */
  get wovenLength(): number {
    return this.parts.woven.weave.size + this.spelledUnits;
  }

  /** How many the text has, before passages hide some. It takes no merge to know. */
  get unmergedLength(): number {
    return this.parts.woven.weave.length('current');
  }

  /** Whether it is known, at no cost, to have nothing to merge and no conflict. */
  get isPlain(): boolean {
    return this.history.headCount === 1 && this.parts.claims.unresolved.size === 0;
  }

  get hasHadElements(): boolean {
    return this.parts.woven.elements.count > 0;
  }

  /** If an archive and an unarchive are concurrent, the work stays in sight. */
  get isArchived(): boolean {
    return this.archivings.length > 0 && this.archivings.every(({ archives }) => archives);
  }

  /** The state after these revisions, or by default the present one. */
  view(revisions?: readonly number[]): WorkView {
    const { history } = this;
    if (revisions === undefined || history.pastOf(revisions) === undefined) {
      return (this.currentView ??= this.viewOf(history.latestOf(history.heads())));
    }
    const heads = history.latestOf(revisions);
    if (this.earlierView?.heads.join() !== heads.join()) this.earlierView = this.viewOf(heads);
    return this.earlierView;
  }

  /** The state when a revision was the newest here. */
  at(revision: number): WorkView {
    return this.view(this.history.headsUpTo(revision));
  }

  /** The conflict that is now open under an id. */
  conflict(id: number): Conflict | undefined {
    const view = this.view();
    const place = this.conflictPlaces?.get(id);
    const range = place && this.parts.woven.weave.rangeOf(place);
    const near = range === undefined ? [] : conflictsIn(view.claims(), view.lens(), range);
    const found = near.find((conflict) => conflict.id === id);
    if (found !== undefined) return found;
    this.conflictPlaces = new Map(view.conflicts().map((each) => [each.id, each.extent]));
    return view.conflicts().find((conflict) => conflict.id === id);
  }

  /** The revision that has this dot and is a resolve. */
  resolveWith(dot: Dot): number | undefined {
    return this.history
      .revisionsWith(dot)
      .find((revision) => this.parts.claims.madeBy(revision).some((at) => at.kind === 'resolve'));
  }

  /** `undefined` if a change that follows these revisions is invalid. */
  check(parents: readonly number[], assertions: readonly Assertion[]): CheckedChange | undefined {
    return checkChange(this.parts.woven, parents, assertions);
  }

  /** Makes a change the next revision. */
  apply(dot: Dot, change: CheckedChange): void {
    const { woven } = this.parts;
    let insertedCount = 0;
    for (const { text } of change.inserts) insertedCount += codePointLength(text);
    const revision = woven.begin(dot, change.parents, insertedCount);
    this.currentView = undefined;
    this.terms ??= change.terms;

    for (const passage of change.passages) this.claim('passage', revision, passage);
    if (change.resolve !== undefined) this.claim('resolve', revision, change.resolve);
    this.note(change);
    for (const insert of change.inserts) woven.insert(insert);
    for (const span of change.deletes)
      woven.alter(span, { revision, revives: false, isClaimed: false });
    for (const span of change.revives)
      woven.alter(span, { revision, revives: true, isClaimed: false });
    if (change.archives === undefined) return;
    const unseen = this.archivings.filter((at) => !this.history.isLe(at.revision, revision));
    this.archivings = [...unseen, { revision, archives: change.archives }];
  }

  /** All that its changes have built, in this node's numbers. Equal works give equal bytes. */
  snapshot(): Uint8Array[] {
    const out = new ColumnWriter();
    this.parts.woven.write(out);
    const rest = out.next().uint(this.spelledUnits);
    writeClaims(rest, this.parts.claims);
    rest.list(this.terms === undefined ? [] : [this.terms], (terms) => writeTerms(rest, terms));
    rest.list(this.archivings, ({ revision, archives }) => rest.uint(revision).flag(archives));
    return out.finish();
  }

  /** Makes a work that has no revision yet into the one of a snapshot. */
  restore(columns: readonly Uint8Array[]): void {
    const input = new ColumnReader(columns);
    this.parts.woven.read(input);
    const rest = input.next();
    this.spelledUnits = rest.uint();
    readClaims(rest, this.parts.claims);
    [this.terms] = rest.list(() => readTerms(rest));
    this.archivings = rest.list(() => ({ revision: rest.uint(), archives: rest.flag() }));
  }

  /** Call it before the change's characters are inserted. */
  private note({ elements, quotes }: CheckedChange): void {
    const { woven } = this.parts;
    const first = woven.weave.size;
    for (const { offset, length, spelling } of elements) {
      woven.elements.add({ start: first + offset, length }, spelling);
      this.spelledUnits += spelling.length;
    }
    for (const { offset, length, quote } of quotes) {
      woven.quotes.add({ start: first + offset, length }, quote);
    }
  }

  private claim(kind: Claim['kind'], revision: number, passage: Passage): void {
    const { range } = this.parts.claims.add(kind, revision, passage);
    if (passage.shown !== undefined) this.parts.woven.reword(range, passage.shown);
  }

  private viewOf(heads: readonly number[]): WorkView {
    const { woven, claims } = this.parts;
    const passages = heads.length < 2 ? [] : passagesBetween(new Divergence(woven, claims, heads));
    return new WorkView(this.parts, heads, passages);
  }
}
