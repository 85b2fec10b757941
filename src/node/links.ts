import { type EndName, type LinkEnd, linkBodies, type Pin } from '../content/link.js';
import type { Range } from '../content/weave/stretches.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { EXCERPT_LENGTH_MAX, JSON_BODY_BYTES_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import type { Agenda } from '../transclusion/agenda.js';
import type { Steps } from '../transclusion/steps.js';
import { type Bounded, ResultSize } from './bounded.js';
import type { Page } from './catalog.js';
import { type ChangeWriter, checkText, type Request, type RequestKey } from './change-writer.js';
import { follow, type Followed, pinOf } from './pins.js';
import type { Replica } from './replica.js';
import type { StoredLink } from './stored-link.js';
import { StoredWork, viewAt } from './stored-work.js';
import { SubjectReader } from './subject-reader.js';
import type { Shows } from './viewer.js';
import type { WorkReader } from './work-reader.js';

/** An end as a client asks for it. */
export interface AskedEnd extends Omit<LinkEnd, 'pin'> {
  readonly range?: Range | undefined;
  /** The one in which the range lies; by default the current one. */
  readonly version?: string | undefined;
}

export interface ReadEnd extends Omit<LinkEnd, 'pin'> {
  readonly passage: (Followed & { readonly original: Range }) | undefined;
}

export type Ends<End> = Readonly<Record<EndName, End>>;

export interface ReadLink {
  readonly id: number;
  readonly works: Ends<number>;
  /** One for each, unless concurrent updates disagree. */
  readonly ends: Ends<readonly ReadEnd[]>;
}

/** Reads and writes links. A link is a subject of its own, so no work's edit touches it. */
export class Links extends SubjectReader<'link'> {
  constructor(
    replica: Replica,
    self: NodeId,
    private readonly works: WorkReader,
    private readonly writer: ChangeWriter,
    private readonly agenda: Agenda,
  ) {
    super('link', replica, self);
  }

  /** How many have not been deleted. */
  override get count(): number {
    return this.replica.library.filedCount('link');
  }

  /** Returns the link's id. */
  create(
    session: number,
    ids: Ends<number>,
    asked: Partial<Ends<AskedEnd>>,
    key?: RequestKey,
  ): number {
    const works = both((name) => this.works.subjectOf(ids[name]));
    const ends = both((name) => {
      const whole = { kind: 'single', workContext: ids[name], originalContext: null } as const;
      const end: AskedEnd = asked[name] ?? whole;
      if (key !== undefined && end.range !== undefined && end.version === undefined) {
        const reason = 'a retry could mark other words, and be another link';
        throw new Refusal('invalid_argument', `request_key needs each range's version: ${reason}`);
      }
      return this.endOf(works[name], end);
    });
    return this.writer.create(requestOf(session, linkBodies.create({ works, ...ends }), key));
  }

  update(session: number, id: number, asked: Partial<Ends<AskedEnd>>): void {
    const { works } = this.openLive(id).link;
    if (asked.origin === undefined && asked.destination === undefined) return;
    const ends = both((name) => asked[name] && this.endOf(works[name], asked[name]));
    this.write(session, id, linkBodies.update(ends));
  }

  delete(session: number, id: number): void {
    this.write(session, id, linkBodies.delete());
  }

  /** A link is shown only with both its ends. */
  isShown(id: number, shows: Shows): boolean {
    const { origin, destination } = this.open(id).link.works;
    return shows(origin) && shows(destination);
  }

  read(id: number): ReadLink {
    const { link } = this.openLive(id);
    const { catalogs } = this.replica.library;
    const ends = both((name) =>
      link.alternatives(name).map(({ pin, ...end }) => {
        return { ...end, passage: pin && this.passageOf(link.works[name], pin) };
      }),
    );
    return { id, works: both((name) => catalogs.work.idOf(link.works[name]).id), ends };
  }

  /** Those from a work and those to it, ascending by id. */
  async ofWork(workId: number, { after, limit }: Page, shows: Shows): Promise<Bounded<ReadLink>> {
    const subject = this.works.find(workId);
    if (subject === undefined) return { items: [], isCut: false };
    const ids = await this.replica.library.filedUnder('link', subject, { after, limit: Infinity });
    return this.agenda.add('list', this.readEach(ids, limit, shows));
  }

  private *readEach(ids: readonly number[], limit: number, shows: Shows): Steps<Bounded<ReadLink>> {
    const items: ReadLink[] = [];
    const size = new ResultSize();
    for (const id of ids) {
      yield;
      if (this.open(id).link.isDeleted || !this.isShown(id, shows)) continue;
      const link = this.read(id);
      if (items.length === limit || !size.fits(link)) return { items, isCut: true };
      items.push(link);
    }
    return { items, isCut: false };
  }

  private openLive(id: number): StoredLink {
    const stored = this.open(id);
    if (stored.link.isDeleted) throw new Refusal('not_found', `link ${id} has been deleted`);
    return stored;
  }

  private write(session: number, id: number, body: Uint8Array): void {
    const stored = this.openLive(id);
    this.writer.write(stored, stored.history.heads(), requestOf(session, body));
  }

  private endOf(subject: Hash, { range, version, ...end }: AskedEnd): LinkEnd {
    for (const step of end.path ?? []) checkText(step.text ?? '');
    checkText(end.excerpt ?? '');
    if (range === undefined) return end;
    const stored = this.workOf(subject);
    if (stored === undefined)
      throw new Refusal('work_not_found', 'that end of the link is no work');
    const view = viewAt(stored, version);
    const pin = pinOf(stored, view, range);
    const kept = { start: range.start, end: Math.min(range.end, range.start + EXCERPT_LENGTH_MAX) };
    const workContext = end.workContext ?? this.replica.library.catalogs.work.idOf(subject).id;
    return { ...end, workContext, excerpt: end.excerpt ?? view.edition(kept).text, pin };
  }

  private passageOf(subject: Hash, pin: Pin): ReadEnd['passage'] {
    const stored = this.workOf(subject);
    const followed = stored && follow(stored, stored.work.view(), pin);
    return followed && { ...followed, original: { start: pin.start, end: pin.end } };
  }

  private workOf(subject: Hash): StoredWork | undefined {
    const stored = this.replica.library.open(subject)?.stored;
    return stored instanceof StoredWork ? stored : undefined;
  }
}

function both<End>(of: (name: EndName) => End): Ends<End> {
  return { origin: of('origin'), destination: of('destination') };
}

function requestOf(session: number, body: Uint8Array, key?: RequestKey): Request {
  if (body.length > JSON_BODY_BYTES_MAX) {
    throw new Refusal('invalid_argument', `the link's ends are over ${JSON_BODY_BYTES_MAX} bytes`);
  }
  return { session, key, assertionCount: 1, bodyFor: () => body };
}
