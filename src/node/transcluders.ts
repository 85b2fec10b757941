import { keyOf } from '../content/edition.js';
import { contentOf, HOLE, spellingOf } from '../content/element.js';
import { clip, type Region } from '../content/region.js';
import type { Range } from '../content/weave/stretches.js';
import type { WorkView } from '../content/work-view.js';
import { present } from '../runtime/invariant.js';
import { PASSAGE_LENGTH_MIN } from '../runtime/limits.js';
import { contentsIn, EMPTINESS, keyOfContent, quotationOf } from '../transclusion/contents.js';
import { Needle } from '../transclusion/occurrences.js';
import { Probe } from '../transclusion/probe.js';
import { sharersOf } from '../transclusion/sharers.js';
import type { Steps } from '../transclusion/steps.js';
import { symbolsOf } from '../transclusion/symbols.js';
import type { TextIndex } from '../transclusion/text-index.js';
import type { Indexer } from './indexer.js';
import { isRecordHolder } from './publishing/record-texts.js';
import type { StoredText } from './stored-work.js';
import type { Holder, Texts } from './texts.js';
import type { Shows } from './viewer.js';

export interface Transcluder extends Holder {
  /** False if it only holds, as an element, a work or an edition that is a transcluder. */
  readonly isDirect: boolean;
}

export interface Reach {
  readonly isDirectOnly: boolean;
  /** What it hides is not found, and leads to nothing else. */
  readonly shows: Shows;
}

export interface Transclusion {
  /** Ascending by id; archived works too. */
  readonly transcluders: Transcluder[];
  /** The part of the work that was looked for. */
  readonly region: Range[];
  /** Tells whether what is indexed later could add to them. */
  readonly probe: Probe;
}

/** Finds the works and stored editions that hold some content. */
export class Transcluders {
  constructor(
    private readonly index: TextIndex,
    private readonly indexer: Indexer,
    private readonly texts: Texts,
  ) {}

  /** Of any passage or element in a region of a work. */
  ofRegion(id: number, region: Region, reach: Reach): Promise<Transclusion> {
    return this.indexer.search(() => this.find(id, () => region, reach));
  }

  /** Of a whole work or edition: those who hold it as an element, or quote it. */
  ofWhole(id: number, shows: Shows): Promise<Transcluder[]> {
    return this.indexer.search(() => this.findOfWhole(id, shows));
  }

  /** The works that are now the same as a stored edition. */
  equalTo(id: number): Promise<Holder[]> {
    return this.indexer.search(() => this.findEqual(id));
  }

  /** For a caller that is itself a search. A range too short for a passage must be found whole. */
  *find(
    id: number,
    regionIn: (stored: StoredText, view: WorkView) => Region,
    reach: Reach,
  ): Steps<Transclusion> {
    const text = this.index.textOf(id);
    const stored = this.texts.peek(id);
    const view = stored.work.at(text.revision);
    const region = clip(regionIn(stored, view), text.length);
    const probe = new Probe();
    const direct = new Set(region.length === 0 ? [] : [id]);

    for (const [lengthMin, ranges] of byPassageLength(region)) {
      const { fingerprints } = probe;
      const query = {
        text,
        region: ranges,
        lengthMin,
        fingerprints,
        wants: (other: number) => !direct.has(other) && !isRecordHolder(other),
      };
      for (const other of (yield* sharersOf(this.index, query)).keys()) direct.add(other);
      if (lengthMin === PASSAGE_LENGTH_MIN) continue;
      for (const range of ranges) probe.addShortText(view.edition(range).text);
    }
    const elements = region.flatMap((range) => view.elements(range));
    const spellings = elements
      .map(({ spelling }) => spelling)
      .filter((spelling) => spelling !== HOLE);
    for (const other of yield* this.holdersOf(spellings.map(contentOf), probe)) direct.add(other);
    for (const other of yield* this.quotersOf(stored, view, region, probe)) direct.add(other);
    return { transcluders: yield* this.spread(direct, reach, probe), region, probe };
  }

  /** Those who quote the work, however briefly, where what they quote is in the region. */
  private *quotersOf(
    { subject }: StoredText,
    view: WorkView,
    region: Region,
    probe: Probe,
  ): Steps<number[]> {
    const candidates = yield* this.holdersOf([quotationOf(subject)], probe);
    const texts = candidates.size === 0 ? [] : region.map((range) => view.edition(range).text);
    const quoters: number[] = [];
    for (const id of candidates) {
      probe.ids.add(id);
      const quoter = this.texts.peek(id).work.view();
      for (const { offset, length, note } of quoter.quotes()) {
        if (note.subject !== subject) continue;
        const quoted = quoter.edition({ start: offset, end: offset + length }).text;
        if (texts.some((text) => text.includes(quoted))) {
          quoters.push(id);
          break;
        }
        yield;
      }
    }
    return quoters;
  }

  private *findOfWhole(id: number, shows: Shows): Steps<Transcluder[]> {
    const quoted = this.texts.find(id)?.subject;
    const contents = [...elementsFor(id), ...(quoted === undefined ? [] : [quotationOf(quoted)])];
    const probe = new Probe();
    return yield* this.spread(
      yield* this.holdersOf(contents, probe),
      { isDirectOnly: false, shows },
      probe,
    );
  }

  private *findEqual(id: number): Steps<Holder[]> {
    const edition = this.texts.peek(id).work.view().edition();
    const { length } = this.index.textOf(id);
    const needle = yield* Needle.of(symbolsOf(edition.text));
    const candidates =
      length === 0
        ? yield* this.holdersOf([EMPTINESS], new Probe())
        : (yield* needle.candidates(this.index, () => true)).keys();
    const key = keyOf(edition);
    const equal: Holder[] = [];
    for (const other of candidates) {
      const holder = this.texts.find(other);
      const isLikely = holder?.kind === 'work' && this.index.textOf(other).length === length;
      if (isLikely && keyOf(this.texts.peek(other).work.view().edition()) === key)
        equal.push(holder);
      yield;
    }
    return equal;
  }

  /** Adds whoever holds one of them as an element, and whoever holds that, and so on. */
  private *spread(direct: ReadonlySet<number>, reach: Reach, probe: Probe): Steps<Transcluder[]> {
    const isShown = (id: number): boolean => reach.shows(present(this.texts.find(id)).subject);
    const all = new Set<number>();
    for (const id of direct) {
      if (isShown(id)) all.add(id);
      yield;
    }
    for (let newest = reach.isDirectOnly ? [] : [...all]; newest.length > 0;) {
      const holders = yield* this.holdersOf(newest.flatMap(elementsFor), probe);
      newest = [...holders].filter((id) => !all.has(id) && isShown(id));
      for (const id of newest) all.add(id);
    }
    const transcluders: Transcluder[] = [];
    for (const id of [...all].sort((a, b) => a - b)) {
      transcluders.push({ ...present(this.texts.find(id)), isDirect: direct.has(id) });
      yield;
    }
    return transcluders;
  }

  private *holdersOf(contents: readonly string[], probe: Probe): Steps<Set<number>> {
    const wanted = new Set(contents);
    const candidates = new Set<number>();
    for (const content of wanted) {
      const key = keyOfContent(content);
      probe.contents.add(key);
      for (const id of this.index.contents.valuesOf(key))
        if (!isRecordHolder(id)) candidates.add(id);
      yield;
    }
    const holders = new Set<number>();
    for (const id of candidates) {
      const held = contentsIn(this.texts.peek(id).work.view());
      if ([...held].some((content) => wanted.has(content))) holders.add(id);
      yield;
    }
    return holders;
  }
}

/** The contents of the elements that stand for a work or an edition with this id. */
function elementsFor(id: number): string[] {
  const inners = [{ Work: { work_id: id } }, { Edition: { edition_id: id } }];
  return inners.map((inner) => contentOf(spellingOf({ labels: [], inner })));
}

function byPassageLength(region: Region): Map<number, Range[]> {
  const groups = new Map<number, Range[]>();
  for (const range of region) {
    const length = Math.min(range.end - range.start, PASSAGE_LENGTH_MIN);
    if (groups.get(length)?.push(range) === undefined) groups.set(length, [range]);
  }
  return groups;
}
