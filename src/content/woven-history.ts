import type { Dot } from '../reconciliation/dot-index.js';
import { History, type Past } from '../reconciliation/history.js';
import { type Quote, readQuote, writeQuote } from './assertions.js';
import { BitSet } from './bit-set.js';
import { CharacterNames } from './character-names.js';
import { CharacterNotes } from './character-notes.js';
import type { ColumnReader, ColumnWriter } from './columns.js';
import { type Edition, type Placed, pushPlaced } from './edition.js';
import { Effects } from './effects.js';
import type { Spelling } from './element.js';
import { codeOf, type Fate, type FateEvent, Fates } from './fates.js';
import { pushSpan, type Range, type Span } from './weave/stretches.js';
import { type Anchor, Weave } from './weave/weave.js';
import { readHistory, writeHistory } from './work-snapshot.js';

const ESTIMATED_BYTES_PER_REVISION = 48;
const ESTIMATED_BYTES_PER_BRANCH = 1024;
const ESTIMATED_BYTES_PER_NOTE = 256;

export interface Insert {
  readonly anchor: Anchor;
  readonly text: string;
  readonly replaces: boolean;
}

/** Neighbours in the weave that one revision inserted, and that have one fate. */
export interface Run extends Range {
  readonly span: Span;
  readonly inserted: number;
  readonly fate: Fate;
}

/** A weave, with who inserted, deleted and revived each character. It knows nothing of conflicts. */
export class WovenHistory {
  readonly history: History;
  readonly fates: Fates;
  readonly effects = new Effects();
  readonly weave = new Weave((a, b) => this.precedes(a, b));
  readonly elements = new CharacterNotes<Spelling>();
  readonly quotes = new CharacterNotes<Quote>();
  /** The first character of each insert that takes the place of deleted text. */
  private readonly replacements = new BitSet();

  constructor(hashOf: (revision: number) => string) {
    this.history = new History(hashOf);
    this.fates = new Fates(this.history);
  }

  get estimatedBytes(): number {
    return (
      this.history.length * ESTIMATED_BYTES_PER_REVISION +
      this.history.branchCount * ESTIMATED_BYTES_PER_BRANCH +
      this.replacements.estimatedBytes +
      (this.elements.count + this.quotes.count) * ESTIMATED_BYTES_PER_NOTE +
      this.weave.estimatedBytes +
      this.fates.estimatedBytes
    );
  }

  write(out: ColumnWriter): void {
    writeHistory(out.next(), this.history);
    this.effects.write(out);
    this.replacements.write(out.next());
    this.weave.write(out);
    const notes = out.next();
    this.elements.write(notes, (spelling) => notes.text(spelling));
    this.quotes.write(notes, (quote) => writeQuote(notes, quote));
  }

  /** Call it while this is empty. Fates follow from the effects, and are not stored. */
  read(input: ColumnReader): void {
    readHistory(input.next(), this.history);
    this.effects.read(input);
    this.effects.eachAltered((start, length, revision, code) =>
      this.fates.record(start, length, revision, code),
    );
    this.replacements.read(input.next());
    this.weave.read(input);
    const notes = input.next();
    this.elements.read(notes, () => notes.text());
    this.quotes.read(notes, () => readQuote(notes));
  }

  namesIn(past: Past): CharacterNames {
    return new CharacterNames(this.history, this.effects, past);
  }

  /** Begins the next revision, and returns it. */
  begin(dot: Dot, parents: readonly number[], insertedCount: number): number {
    this.history.add(dot, parents);
    this.effects.begin(insertedCount);
    return this.history.length - 1;
  }

  insert({ anchor, text, replaces }: Insert): void {
    if (replaces) this.replacements.add(this.weave.size);
    this.weave.insert(anchor, text);
  }

  /** Deletes or revives characters, as part of the newest revision. */
  alter(span: Span, event: FateEvent): void {
    this.effects.addAltered(span, codeOf(event));
    this.fates.record(span.start, span.length, event.revision, codeOf(event));
    if (!event.revives) {
      this.weave.setDeleted(span, true);
      return;
    }
    for (const part of this.fates.split(span)) {
      this.weave.setDeleted(part, this.fates.isDeleted(part.fate, undefined));
    }
  }

  /** Makes a range read as it did at another revision, as part of the newest one. */
  reword(range: Range, side: number): void {
    const revision = this.history.length - 1;
    const [own, wanted] = [this.history.vectorOf([revision]), this.history.vectorOf([side])];
    const hidden: Span[] = [];
    const revived: Span[] = [];
    for (const run of this.runsIn(range, own)) {
      const isWanted = this.isShown(run, wanted);
      if (isWanted === this.isShown(run, own)) continue;
      pushSpan(isWanted ? revived : hidden, run.span.start, run.span.length);
    }
    for (const span of hidden) this.alter(span, { revision, revives: false, isClaimed: true });
    for (const span of revived) this.alter(span, { revision, revives: true, isClaimed: true });
  }

  /** The characters of a range that a past inserted. Where runs are cut differs between nodes. */
  runsIn({ start, end }: Range, past: Past, skips?: (fate: Fate) => boolean): Run[] {
    const runs: Run[] = [];
    let rank = start;
    for (const piece of this.weave.spans('woven', start, end - start)) {
      for (const part of this.fates.split(piece)) {
        const { fate } = part;
        const rankOfZero = rank - part.start;
        rank += part.length;
        if (skips?.(fate) === true) continue;
        this.eachInsert(part, (span, inserted) => {
          if (!this.history.includes(past, inserted)) return;
          const start = rankOfZero + span.start;
          runs.push({ start, end: start + span.length, span, inserted, fate });
        });
      }
    }
    return runs;
  }

  /** Cuts a span wherever another revision inserted it. */
  eachInsert({ start, length }: Span, visit: (part: Span, revision: number) => void): void {
    for (let at = start; at < start + length;) {
      const revision = this.effects.revisionThatInserted(at);
      const inserted = this.effects.inserted(revision);
      const end = Math.min(inserted.start + inserted.length, start + length);
      visit({ start: at, length: end - at }, revision);
      at = end;
    }
  }

  isShown({ inserted, fate }: Run, past: Past): boolean {
    return this.history.includes(past, inserted) && !this.fates.isDeleted(fate, past);
  }

  wording(runs: readonly Run[], past: Past): Edition {
    return this.editionOf(runs.filter((run) => this.isShown(run, past)).map((run) => run.span));
  }

  /** For spans that the weave gave, or parts of them. */
  editionOf(spans: readonly Span[]): Edition {
    const text = spans.map((span) => this.weave.textOf(span)).join('');
    return { text, elements: this.elementsOf(spans) };
  }

  elementsOf(spans: readonly Span[]): Placed[] {
    const elements: Placed[] = [];
    for (const { offset, length, note } of this.elements.along(spans)) {
      pushPlaced(elements, { offset, length, spelling: note });
    }
    return elements;
  }

  /** The revisions that inserted, deleted or revived any of these characters by an edit. */
  editsOf(runs: readonly Run[]): number[] {
    const edits = new Set<number>();
    for (const { inserted, fate } of runs) {
      edits.add(inserted);
      for (const event of this.fates.eventsOf(fate))
        if (!event.isClaimed) edits.add(event.revision);
    }
    return [...edits];
  }

  /**
   * Orders sibling characters. A replacement goes last, next to what it replaces, so that a word
   * which someone else put before that stays before it.
   */
  private precedes(a: number, b: number): boolean {
    const isReplacement = this.replacements.has(a);
    if (isReplacement !== this.replacements.has(b)) return !isReplacement;
    const first = this.effects.revisionThatInserted(a);
    const second = this.effects.revisionThatInserted(b);
    return first === second ? a < b : this.history.compare(first, second) < 0;
  }
}
