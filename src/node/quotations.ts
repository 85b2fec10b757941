import type { Quote } from '../content/assertions.js';
import { keyOf } from '../content/edition.js';
import { without } from '../content/region.js';
import { byStart, cutAt, overlapping, type Range } from '../content/weave/stretches.js';
import type { WorkView } from '../content/work-view.js';
import { present } from '../runtime/invariant.js';
import { QUOTE_DEPTH_MAX, RESULT_ITEMS_MAX } from '../runtime/limits.js';
import type { Agenda } from '../transclusion/agenda.js';
import type { Steps } from '../transclusion/steps.js';
import type { Bounded } from './bounded.js';
import type { Byline, Credits } from './credits.js';
import type { Library } from './library.js';
import { StoredWork } from './stored-work.js';
import { encodeVersion, revisionsOf } from './version.js';
import type { Shows } from './viewer.js';

/** Its byline is that of whoever wrote it, before any quoting. */
interface Authored extends Range, Byline {
  /** How many works it has stood in, this one included. */
  readonly depth: number;
}

interface Origin {
  readonly id: number;
  readonly version: string;
  readonly revision: number;
}

/** Where a stretch was quoted from. Its range is that in the source's version. */
export type Source = Authored & Origin;

export interface Quoted extends Range {
  readonly source: Source;
}

/** A stretch of some state that says that it is a quotation. */
interface Claim extends Range {
  readonly quote: Quote;
  readonly there: Range;
  readonly key: string;
  /** Once it has proved true: who wrote each part of the source, and the source's own claims. */
  proof?: { readonly origin: Origin; readonly own: Authored[]; readonly claims: Claim[] };
}

/**
 * Looks up where quoted text came from. A quote names only a place; its text is compared with the
 * source, and its author read there, so no node can put words in another's mouth.
 */
export class Quotations {
  constructor(
    private readonly library: Library,
    private readonly credits: Credits,
    private readonly agenda: Agenda,
  ) {}

  /**
   * The quoted stretches in some ranges, ascending, and parted wherever the author changes. If the
   * result is cut, some quotations of quotations were not followed, and name whoever quoted.
   */
  async within(view: WorkView, ranges: readonly Range[], shows: Shows): Promise<Bounded<Quoted>> {
    const claims = ranges.flatMap((range) => claimsIn(view, range));
    if (claims.length === 0) return { items: [], isCut: false };
    return this.agenda.add('list', this.trace(claims, shows));
  }

  private *trace(claims: readonly Claim[], shows: Shows): Steps<Bounded<Quoted>> {
    let level = claims;
    let left = RESULT_ITEMS_MAX;
    for (let depth = 0; depth < QUOTE_DEPTH_MAX && level.length > 0; depth++) {
      left -= depth === 0 ? 0 : level.length;
      if (left < 0) break;
      // Turning a work to another version is costly, so each is turned to once, and in order.
      for (const claim of level.toSorted((a, b) => byVersion(a.quote, b.quote))) {
        if (shows(claim.quote.subject)) this.prove(claim);
        yield;
      }
      level = level.flatMap(({ proof }) => proof?.claims ?? []);
    }
    const items: Quoted[] = [];
    for (const claim of claims) {
      const shift = claim.start - claim.there.start;
      for (const authored of authorsOf(claim)) {
        const source = { ...authored, ...present(claim.proof).origin };
        items.push({ start: authored.start + shift, end: authored.end + shift, source });
      }
      yield;
    }
    return { items, isCut: level.length > 0 };
  }

  private prove(claim: Claim): void {
    const { quote, there, key } = claim;
    const { id, stored } = this.library.open(quote.subject, ['work']) ?? {};
    if (id === undefined || !(stored instanceof StoredWork)) return;
    const heads = revisionsOf(stored, quote.heads);
    const view = heads && stored.work.view(heads);
    if (!heads || !view || there.end > view.length() || keyOf(view.edition(there)) !== key) return;

    const stretches = view.attribution(there, Infinity);
    const bylineOf = this.credits.bylinesOf(
      stored.log,
      stretches.map(({ revision }) => revision),
    );
    const own = stretches.map(({ start, end, revision }) => ({
      start,
      end,
      ...bylineOf(revision),
      depth: 1,
    }));
    const version = encodeVersion(quote.subject, quote.heads);
    const origin = { id, version, revision: heads.reduce((a, b) => Math.max(a, b)) };
    claim.proof = { origin, own, claims: claimsIn(view, there) };
  }
}

/** Parts a stretch wherever a quotation starts or ends, and gives each part its source. */
export function withSources<Stretch extends Range>(
  stretch: Stretch,
  quoted: readonly Quoted[],
): (Stretch & { readonly source: Source | undefined })[] {
  return cutAt(stretch, overlapping(quoted, stretch)).map((part) => {
    const [around] = overlapping(quoted, part);
    if (around === undefined) return { ...stretch, ...part, source: undefined };
    const shift = around.source.start - around.start;
    const source = { ...around.source, start: part.start + shift, end: part.end + shift };
    return { ...stretch, ...part, source };
  });
}

function claimsIn(view: WorkView, range: Range): Claim[] {
  return view.quotes(range).map(({ offset, length, skipped, note: quote }) => {
    const here = { start: range.start + offset, end: range.start + offset + length };
    const there = { start: quote.start + skipped, end: quote.start + skipped + length };
    return { ...here, quote, there, key: keyOf(view.edition(here)) };
  });
}

function byVersion(a: Quote, b: Quote): number {
  if (a.subject !== b.subject) return a.subject < b.subject ? -1 : 1;
  const [first, second] = [present(a.heads[0]), present(b.heads[0])];
  return first.counter - second.counter || first.writer - second.writer;
}

/** In the source's positions. None if the claim has not proved true. */
function authorsOf({ proof }: Claim): Authored[] {
  if (proof === undefined) return [];
  const quoted = proof.claims.flatMap((claim) => {
    const shift = claim.start - claim.there.start;
    return authorsOf(claim).map(({ start, end, depth, ...byline }) => {
      return { start: start + shift, end: end + shift, depth: depth + 1, ...byline };
    });
  });
  const own = proof.own.flatMap((each) =>
    without([each], quoted).map((part) => ({ ...each, ...part })),
  );
  const joined: Authored[] = [];
  for (const next of [...own, ...quoted].sort(byStart)) {
    const last = joined.at(-1);
    if (last?.node !== next.node || last.author !== next.author || last.depth !== next.depth)
      joined.push(next);
    else joined[joined.length - 1] = { ...last, end: next.end };
  }
  return joined;
}
