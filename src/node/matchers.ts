import { keyOf } from '../content/edition.js';
import type { Element } from '../content/element.js';
import { EVERYWHERE, type Region, regionOf } from '../content/region.js';
import type { WorkView } from '../content/work-view.js';
import { Domain, type Hash, hashOf } from '../ledger/hash.js';
import { type Clock, Coalescer } from '../runtime/clock.js';
import { present } from '../runtime/invariant.js';
import { type Log, messageOf } from '../runtime/log.js';
import { Refusal } from '../runtime/refusal.js';
import type { Fossil, Fossils } from '../transclusion/fossils.js';
import { Probe } from '../transclusion/probe.js';
import type { Steps } from '../transclusion/steps.js';
import type { Progress } from '../transclusion/text-index.js';
import type { Indexer } from './indexer.js';
import { follow } from './pins.js';
import type { Recorders } from './recorders.js';
import type { StoredText } from './stored-work.js';
import type { Texts } from './texts.js';
import type { Transcluder, Transcluders } from './transcluders.js';
import type { Shows } from './viewer.js';

/** After a round, matching rests this many times as long, so that it takes a tenth at most. */
const REST_FACTOR = 9;

interface Match {
  readonly probe: Probe;
  readonly found: ReadonlySet<number>;
  readonly passages: Hash;
}

/** A recorder that watches a work. */
interface Matcher {
  readonly fossil: Fossil;
  readonly workId: number;
  /** What its last search found. `undefined` while another is due. */
  last: Match | undefined;
  /** Its latest round. Rounds run one after another. */
  round: Promise<void>;
}

export interface MatchersOptions {
  readonly fossils: Fossils;
  readonly recorders: Recorders;
  readonly transcluders: Transcluders;
  readonly indexer: Indexer;
  readonly texts: Texts;
  /** All who run the node share its recorders, so those see only what everyone may read. */
  readonly shows: Shows;
  readonly clock: Clock;
  readonly log: Log;
}

/**
 * Makes recorders record by themselves. A search is due at start-up, and again only when newly
 * indexed content may match; so no trigger need be stored, and none is lost in a crash.
 */
export class Matchers {
  private readonly matchers = new Map<number, Matcher>();
  private readonly timer: Coalescer;
  private restsUntil = 0;
  private isRunning = false;

  constructor(private readonly options: MatchersOptions) {
    this.timer = new Coalescer(options.clock, 0, () => void this.runDue());
  }

  start(): void {
    for (const fossil of this.options.fossils.all()) this.noteChanged(fossil);
  }

  stop(): void {
    this.matchers.clear();
    this.timer.cancel();
  }

  noteChanged(fossil: Fossil): void {
    const { id, workId, isExtinct } = fossil;
    if (isExtinct || workId === null) this.matchers.delete(id);
    else this.matchers.set(id, { fossil, workId, last: undefined, round: Promise.resolve() });
    this.schedule();
  }

  noteIndexed(id: number, progress: Progress): void {
    this.review((matcher, last) => {
      if (id === matcher.workId) {
        const stored = this.options.texts.peek(id);
        return passagesHash(matcher.fossil, stored, stored.work.view()) !== last.passages;
      }
      return last.found.has(id) ? this.lacks(matcher, id) : last.probe.mayMatch(id, progress);
    });
  }

  /** One that was found and turned away may pass the filters now. */
  noteEndorsed(id: number): void {
    this.review((matcher, last) => last.found.has(id) && this.lacks(matcher, id));
  }

  noteRightsChanged(): void {
    this.review(() => true);
  }

  /** Resolves once these recorders have taken in every write made so far. */
  async settle(ids: readonly number[]): Promise<void> {
    for (const id of ids) {
      const matcher = this.matchers.get(id);
      if (matcher === undefined) continue;
      const round = matcher.round.then(() => this.match(matcher));
      matcher.round = round.catch(() => undefined);
      await round;
    }
  }

  private review(isDue: (matcher: Matcher, last: Match) => boolean): void {
    for (const matcher of this.matchers.values()) {
      if (matcher.last === undefined || !isDue(matcher, matcher.last)) continue;
      matcher.last = undefined;
      this.schedule();
    }
  }

  private lacks({ fossil }: Matcher, id: number): boolean {
    return !this.options.fossils.has(fossil.id, elementOf(fossil, id));
  }

  private due(): number[] {
    return [...this.matchers].filter(([, { last }]) => last === undefined).map(([id]) => id);
  }

  private schedule(): void {
    if (this.isRunning || this.due().length === 0) return;
    this.timer.request(Math.max(this.restsUntil - this.options.clock.elapsed(), 0));
  }

  private async runDue(): Promise<void> {
    const { clock, log } = this.options;
    const startedAt = clock.elapsed();
    this.isRunning = true;
    for (const id of this.due()) {
      await this.settle([id]).catch((error: unknown) => {
        if (error instanceof Refusal) return;
        log.error({ err: error }, `recorder ${id} rests until the next start: ${messageOf(error)}`);
        this.matchers.delete(id);
      });
    }
    this.isRunning = false;
    this.restsUntil = clock.elapsed() + REST_FACTOR * (clock.elapsed() - startedAt);
    this.schedule();
  }

  private async match(matcher: Matcher): Promise<void> {
    const { indexer, recorders } = this.options;
    const { fossil, workId } = matcher;
    for (const { id, isDirect } of await indexer.search(() => this.search(matcher))) {
      const source = { sourceWorkId: workId, sourceEditionId: null };
      await recorders.observe(fossil.id, { element: elementOf(fossil, id), isDirect, ...source });
    }
  }

  /** Gives those that the recorder lacks. */
  private *search(matcher: Matcher): Steps<Transcluder[]> {
    const { transcluders, texts, shows } = this.options;
    const { fossil, workId } = matcher;
    if (matcher.last !== undefined) return [];
    if (!shows(present(texts.find(workId)).subject)) {
      matcher.last = { probe: new Probe(), found: new Set(), passages: '' };
      return [];
    }
    let passages = '';
    const regionIn = (stored: StoredText, view: WorkView): Region => {
      passages = passagesHash(fossil, stored, view);
      return watchedRegion(fossil, stored, view);
    };
    const result = yield* transcluders.find(workId, regionIn, {
      isDirectOnly: fossil.isDirectOnly,
      shows,
    });
    const kind = fossil.kind === 'works' ? 'work' : 'edition';
    const found = result.transcluders.filter((each) => each.kind === kind && each.id !== workId);
    matcher.last = { probe: result.probe, found: new Set(found.map(({ id }) => id)), passages };
    const lacking: Transcluder[] = [];
    for (const each of found) {
      if (!each.isArchived && this.lacks(matcher, each.id)) lacking.push(each);
      yield;
    }
    return lacking;
  }
}

function elementOf({ kind }: Fossil, id: number): Element {
  const inner = kind === 'works' ? { Work: { work_id: id } } : { Edition: { edition_id: id } };
  return { labels: [], inner };
}

function watchedRegion({ pins }: Fossil, stored: StoredText, view: WorkView): Region {
  return pins === null
    ? EVERYWHERE
    : regionOf(pins.flatMap((pin) => follow(stored, view, pin)?.now ?? []));
}

/** It changes when what a recorder watches does. */
function passagesHash(fossil: Fossil, stored: StoredText, view: WorkView): Hash {
  const keys =
    fossil.pins === null
      ? [view.heads.join()]
      : watchedRegion(fossil, stored, view).map((range) => keyOf(view.edition(range)));
  return hashOf(Domain.element, (out) => out.list(keys, (key) => out.text(key)));
}
