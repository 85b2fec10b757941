import type { Quote } from '../content/assertions.js';
import type { Noted } from '../content/character-notes.js';
import { keyOf } from '../content/edition.js';
import type { Range } from '../content/weave/stretches.js';
import type { WorkView } from '../content/work-view.js';
import type { NodeId } from '../ledger/identity.js';
import { QUOTE_DEPTH_MAX } from '../runtime/limits.js';
import type { Credits } from './credits.js';
import type { Library } from './library.js';
import { StoredWork } from './stored-work.js';
import { encodeVersion, revisionsOf } from './version.js';

interface Authored extends Range {
  /** Where it was written, before any quoting. */
  readonly node: NodeId;
  /** How many works it has stood in, this one included. */
  readonly depth: number;
}

/** Where a stretch was quoted from. Its range is that in the source's version. */
export interface Source extends Authored {
  readonly id: number;
  readonly version: string;
  readonly revision: number;
}

export interface Quoted extends Range {
  readonly source: Source;
}

/**
 * Looks up where quoted text came from. A quote names only a place; its text is compared with the
 * source, and its author read there, so no node can put words in another's mouth.
 */
export class Quotations {
  constructor(
    private readonly library: Library,
    private readonly credits: Credits,
  ) {}

  /** The quoted stretches of a range, ascending, cut wherever the author changes. */
  within(view: WorkView, range: Range, hops = QUOTE_DEPTH_MAX): Quoted[] {
    if (hops === 0) return [];
    return view.quotes(range).flatMap((noted) => this.trace(view, range.start, noted, hops));
  }

  private trace(view: WorkView, base: number, noted: Noted<Quote>, hops: number): Quoted[] {
    const { note: quote, length } = noted;
    const here = { start: base + noted.offset, end: base + noted.offset + length };
    const there = { start: quote.start + noted.skipped, end: quote.start + noted.skipped + length };
    const { id, stored } = this.library.open(quote.subject) ?? {};
    if (id === undefined || !(stored instanceof StoredWork)) return [];
    const heads = revisionsOf(stored, quote.heads);
    if (heads === undefined) return [];
    const source = stored.work.view(heads);
    const isTrue =
      there.end <= source.length() && keyOf(source.edition(there)) === keyOf(view.edition(here));
    if (!isTrue) return [];

    const version = encodeVersion(quote.subject, quote.heads);
    const revision = heads.reduce((a, b) => Math.max(a, b));
    const shift = here.start - there.start;
    return this.authors(stored, source, there, hops - 1).map((authored) => ({
      start: authored.start + shift,
      end: authored.end + shift,
      source: { ...authored, id, version, revision },
    }));
  }

  private authors(stored: StoredWork, view: WorkView, range: Range, hops: number): Authored[] {
    const authored: Authored[] = [];
    const add = (next: Authored): void => {
      const last = authored.at(-1);
      if (last?.node !== next.node || last.depth !== next.depth) authored.push(next);
      else authored[authored.length - 1] = { ...last, end: next.end };
    };
    const addOwnUpTo = (end: number): void => {
      const own = view.attribution({ start: authored.at(-1)?.end ?? range.start, end }, Infinity);
      const nodeOf = this.credits.nodesOf(
        stored.log,
        own.map(({ revision }) => revision),
      );
      for (const { start, end, revision } of own)
        add({ start, end, node: nodeOf(revision), depth: 1 });
    };
    for (const { start, end, source } of this.within(view, range, hops)) {
      addOwnUpTo(start);
      add({ start, end, node: source.node, depth: source.depth + 1 });
    }
    addOwnUpTo(range.end);
    return authored;
  }
}

/** The source of a part of a quoted stretch. */
export function sourceOfPart({ start, source }: Quoted, part: Range): Source {
  const shift = source.start - start;
  return { ...source, start: part.start + shift, end: part.end + shift };
}
