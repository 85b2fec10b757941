import type { Dot } from '../reconciliation/dot-index.js';
import { History, type Past } from '../reconciliation/history.js';
import type { Assertion } from './assertions.js';
import { BaseSelector } from './base-selector.js';
import { CharacterNames } from './character-names.js';
import { codePointLength, indexAfter } from './code-points.js';
import type { Splice } from './delta.js';
import { Effects } from './effects.js';
import { type Anchor, type Span, START, Weave } from './weave/weave.js';

const TITLE_LENGTH_MAX = 60;
const ESTIMATED_BYTES_PER_REVISION = 48;
const ESTIMATED_BYTES_PER_BRANCH = 1024;

/** A valid change, in this node's numbers. Apply it before checking another. */
export interface CheckedChange {
  readonly parents: readonly number[];
  readonly inserts: readonly { readonly anchor: Anchor; readonly text: string }[];
  readonly deletes: readonly Span[];
}

/** A text with its whole history. Any state of it can be read, and edited. */
export class Work {
  readonly history: History;
  private readonly effects = new Effects();
  private readonly weave = new Weave((a, b) => this.precedes(a, b));
  private readonly base: BaseSelector;

  /** `hashOf` gives the hash of a revision's change. Applying changes needs it only for twins. */
  constructor(hashOf: (revision: number) => string) {
    this.history = new History(hashOf);
    this.base = new BaseSelector(this.history, this.effects, this.weave);
  }

  /** The assertions that create a work. */
  static creation(text: string): Assertion[] {
    const create = { kind: 'create-work' } as const;
    return text === '' ? [create] : [create, { kind: 'insert', parent: null, side: 'right', text }];
  }

  get estimatedBytes(): number {
    const { length, branchCount } = this.history;
    const history =
      length * ESTIMATED_BYTES_PER_REVISION + branchCount * ESTIMATED_BYTES_PER_BRANCH;
    return history + this.weave.estimatedBytes;
  }

  /** How many code points have ever been inserted. */
  get wovenLength(): number {
    return this.weave.size;
  }

  /** The length in code points of the text in some past, or by default now. */
  length(past?: Past): number {
    return this.weave.length(this.base.lensFor(past));
  }

  text(past?: Past): string {
    return this.weave.text(this.base.lensFor(past));
  }

  /** The start of the first line. */
  title(): string {
    // One more than fits, to see whether a carriage return at the cut ends the line.
    const opening = this.weave.text('current', Math.min(this.length(), TITLE_LENGTH_MAX + 1));
    const line = opening.split(/\r?\n/, 1).join('');
    return line.slice(0, indexAfter(line, 0, TITLE_LENGTH_MAX));
  }

  /**
   * Turns an edit of the text in some past into assertions. The splices must fit that text, and
   * not touch each other. Every node makes the same assertions of the same edit.
   */
  assertionsFor(splices: readonly Splice[], past: Past): Assertion[] {
    const lens = this.base.lensFor(past);
    const names = new CharacterNames(this.history, this.effects, past);
    const assertions: Assertion[] = [];
    for (const { start, deleted, inserted } of splices) {
      for (const deletion of names.deletesOf(this.weave.spans(lens, start, deleted))) {
        assertions.push(deletion);
      }
      if (inserted === '') continue;
      const { parent, side } = this.weave.anchorAt(lens, start);
      const name = parent === START ? null : names.nameOf(parent);
      assertions.push({ kind: 'insert', parent: name, side, text: inserted });
    }
    return assertions;
  }

  /**
   * Judges a change that follows these revisions; `undefined` means that it is invalid. The verdict
   * rests on the change's own past alone, so every node reaches the same one.
   */
  check(parents: readonly number[], assertions: readonly Assertion[]): CheckedChange | undefined {
    const creates = assertions[0]?.kind === 'create-work';
    if (creates !== (parents.length === 0) || creates !== (this.history.length === 0)) {
      return undefined;
    }

    const names = new CharacterNames(this.history, this.effects, this.history.pastOf(parents));
    const inserts: { anchor: Anchor; text: string }[] = [];
    const deletes: Span[] = [];
    let deletedCount = 0;
    for (const assertion of creates ? assertions.slice(1) : assertions) {
      if (assertion.kind === 'create-work') return undefined;
      if (assertion.kind === 'insert') {
        const parent = assertion.parent === null ? START : names.resolve(assertion.parent)?.start;
        if (parent === undefined || assertion.text === '') return undefined;
        inserts.push({ anchor: { parent, side: assertion.side }, text: assertion.text });
      } else {
        // More than the weave holds must overlap or be unknown, so stopping here changes no verdict.
        deletedCount += assertion.length;
        if (assertion.length === 0 || deletedCount > this.weave.size) return undefined;
        if (!names.resolveRun(assertion.first, assertion.length, deletes)) return undefined;
      }
    }
    return overlap(deletes) ? undefined : { parents, inserts, deletes };
  }

  /** Makes a change the next revision. */
  apply(dot: Dot, { parents, inserts, deletes }: CheckedChange): void {
    let insertedCount = 0;
    for (const { text } of inserts) insertedCount += codePointLength(text);
    this.history.add(dot, parents);
    this.effects.add(insertedCount, deletes);
    for (const { anchor, text } of inserts) this.weave.insert(anchor, text);
    for (const span of deletes) this.weave.delete(span);
  }

  /** Orders sibling characters by their changes, and within a change by offset. */
  private precedes(a: number, b: number): boolean {
    const first = this.effects.revisionThatInserted(a);
    const second = this.effects.revisionThatInserted(b);
    return first === second ? a < b : this.history.compare(first, second) < 0;
  }
}

function overlap(spans: readonly Span[]): boolean {
  if (spans.length < 2) return false;
  let end = 0;
  for (const { start, length } of spans.toSorted((a, b) => a.start - b.start)) {
    if (start < end) return true;
    end = start + length;
  }
  return false;
}
