import type { Element } from '../content/element.js';
import { clip, regionFrom } from '../content/region.js';
import type { Clock } from '../runtime/clock.js';
import { RECORDER_TERMS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Room } from '../storage/room.js';
import type { Agenda } from '../transclusion/agenda.js';
import type { Fossil, Fossils, Recorded, RecorderQuery } from '../transclusion/fossils.js';
import type { Steps } from '../transclusion/steps.js';
import type { Access } from './access.js';
import { Audiences } from './audiences.js';
import { type Bounded, ResultSize } from './bounded.js';
import type { Endorsements } from './endorsements.js';
import { pinOf } from './pins.js';
import type { Texts } from './texts.js';
import type { WorkReader } from './work-reader.js';

/** Something that a recorder is asked to record. */
export interface Observation extends Omit<Recorded, 'number' | 'time'> {
  /** Where it was seen, to be held against the recorder's region. */
  readonly position?: number | undefined;
}

export interface RecordersOptions {
  readonly fossils: Fossils;
  readonly works: WorkReader;
  readonly access: Access;
  readonly texts: Texts;
  readonly endorsements: Endorsements;
  readonly agenda: Agenda;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly clock: Clock;
  /** Told of each recorder that is made or extinguished. */
  readonly changed: (fossil: Fossil) => void;
}

/** Standing queries, which gather results for as long as anyone holds a reference to them. */
export class Recorders {
  private readonly audiences: Audiences<number, Recorded>;

  constructor(private readonly options: RecordersOptions) {
    this.audiences = new Audiences(options.commit);
  }

  /** Returns the recorder's id. */
  create(query: RecorderQuery): number {
    const { fossils, changed } = this.options;
    this.options.room.admit();
    const id = fossils.add(query, this.pinsOf(query), this.now());
    changed(fossils.get(id));
    return id;
  }

  /** A client's {@link observe}. */
  record(id: number, observation: Observation): Promise<boolean> {
    this.options.room.admit();
    return this.observe(id, observation);
  }

  /** False if the recorder is unknown or extinct, does not take it, or has it already. */
  async observe(id: number, { position, ...observed }: Observation): Promise<boolean> {
    const { fossils } = this.options;
    const fossil = fossils.find(id);
    if (fossil === undefined || (fossil.isDirectOnly && !observed.isDirect)) return false;
    if (!isInRegion(fossil, position) || !(await this.takes(fossil, observed.element)))
      return false;
    if (fossils.find(id)?.isExtinct !== false) return false;
    const recorded = fossils.record(id, { ...observed, time: this.now() });
    if (recorded !== undefined) this.audiences.tell(id, recorded);
    return recorded !== undefined;
  }

  results(id: number, after: number, limit: number): Bounded<Recorded> {
    const { fossils } = this.options;
    const { resultCount } = fossils.get(id);
    const items: Recorded[] = [];
    const size = new ResultSize();
    for (let number = after + 1; number <= resultCount; number++) {
      const result = fossils.result(id, number);
      if (!this.isShown(fossils.get(id), result)) continue;
      if (items.length === limit || !size.fits(result)) return { items, isCut: true };
      items.push(result);
    }
    return { items, isCut: false };
  }

  /** Returns what ends the subscription. */
  subscribe(id: number, listener: (recorded: Recorded) => void): () => void {
    const fossil = this.options.fossils.get(id);
    return this.audiences.subscribe(id, (recorded) => {
      if (this.isShown(fossil, recorded)) listener(recorded);
    });
  }

  /** Returns the new count. With its last reference a recorder becomes extinct. */
  refer(id: number, step: 1 | -1): number {
    const fossil = this.options.fossils.get(id);
    if (fossil.isExtinct && step > 0)
      throw new Refusal('invalid_argument', `recorder ${id} is extinct`);
    this.options.room.admit();
    const referenceCount = Math.max(fossil.referenceCount + step, 0);
    this.options.fossils.update(id, { referenceCount });
    if (referenceCount === 0) this.end(id);
    return referenceCount;
  }

  /** It records no more, and keeps its results until a purge. */
  extinguish(id: number): void {
    this.options.room.admit();
    this.end(id);
  }

  /** Deletes the extinct recorders, and says how many they were. */
  purge(): Promise<number> {
    this.options.room.admit();
    return this.options.agenda.add('list', this.erodeExtinct());
  }

  /** A result outlasts the right to read it, and is then withheld. */
  private isShown(fossil: Fossil, { element, sourceWorkId }: Recorded): boolean {
    const { texts, access } = this.options;
    const subjects = [idOf(fossil, element), sourceWorkId].map((id) =>
      typeof id === 'number' ? texts.find(id)?.subject : undefined,
    );
    return subjects.every(
      (subject) => subject === undefined || access.publicViewer.mayRead(subject),
    );
  }

  private end(id: number): void {
    const { fossils, changed } = this.options;
    fossils.update(id, { isExtinct: true });
    changed(fossils.get(id));
  }

  private *erodeExtinct(): Steps<number> {
    const { fossils } = this.options;
    const extinct = fossils.all().filter(({ isExtinct }) => isExtinct);
    for (const { id } of extinct) while (!fossils.erode(id)) yield;
    return extinct.length;
  }

  private pinsOf({ workId, region }: RecorderQuery): Fossil['pins'] {
    if (workId === null) return null;
    const stored = this.options.works.open(workId);
    if (!this.options.access.publicViewer.mayRead(stored.subject)) {
      throw new Refusal('invalid_argument', 'a recorder watches only what everyone may read');
    }
    if (region === null) return null;
    const view = stored.work.view();
    const ranges = clip(regionFrom(region), view.length());
    if (ranges.length === 0 || ranges.length > RECORDER_TERMS_MAX) {
      const wanted = `from 1 to ${RECORDER_TERMS_MAX} ranges of the work's text`;
      throw new Refusal(
        'invalid_argument',
        `the region must hold ${wanted}; it holds ${ranges.length}`,
      );
    }
    return ranges.map((range) => pinOf(stored, view, range));
  }

  private async takes(fossil: Fossil, element: Element): Promise<boolean> {
    const { texts, endorsements, access } = this.options;
    const id = idOf(fossil, element);
    if (id === undefined || fossil.ids?.includes(id) === false) return false;
    const { authorityClubs, endorsements: wanted } = fossil;
    if (authorityClubs === null && wanted === null) return true;
    const subject = texts.find(id)?.subject;
    if (subject === undefined || !access.publicViewer.mayRead(subject)) return false;
    const marks = await endorsements.on([subject]);
    const has = (club: number, token: number | null): boolean =>
      marks.some((mark) => access.clubs.idOf(mark.club) === club && mark.token === token);
    const owner = access.clubs.idOf(access.standingOf(subject).owner);
    const isAnswered = authorityClubs?.some((club) => club === owner || has(club, null));
    return isAnswered !== false && wanted?.some(([club, token]) => has(club, token)) !== false;
  }

  private now(): number {
    return Math.max(Math.floor(this.options.clock.now() / 1000), 0);
  }
}

/** `undefined` for an element of the kind that a recorder does not take. */
function idOf({ kind }: Fossil, { inner }: Element): number | undefined {
  if (kind === 'works') return 'Work' in inner ? inner.Work.work_id : undefined;
  return 'Edition' in inner ? inner.Edition.edition_id : undefined;
}

function isInRegion({ region }: Fossil, position: number | undefined): boolean {
  if (region === null || position === undefined) return true;
  return regionFrom(region).some(({ start, end }) => start <= position && position < end);
}
