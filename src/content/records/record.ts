import type { ChangeFields } from '../../ledger/change.js';
import { Domain, type Hash, hashOf } from '../../ledger/hash.js';
import { History } from '../../reconciliation/history.js';
import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';
import type { Author } from '../terms.js';
import { type Body, type Place, type RecordAct, recordBodies, type Write } from './bodies.js';
import { canonical, decodeData, isData } from './data.js';

const ESTIMATED_BYTES_PER_REVISION = 384;
/** Labels or alternatives. It takes a lying node, or hundreds that are apart, to make more. */
const LISTED_MAX = 256;

type Content = Pick<ChangeFields, 'writer' | 'counter' | 'author' | 'body'>;

interface Written {
  readonly revision: number;
  readonly author: Author;
  readonly time: number;
}

/** It never changes. */
export interface Version extends Written, Readonly<Write> {
  /** From 1, in the order in which this node applied them. A deletion takes a number too. */
  readonly number: number;
  readonly data: Uint8Array;
}

export interface Deletion extends Written {
  readonly type: 'delete';
}

/** A version of the record or of a work; `null` takes the label off. */
export type Target = Version | string | null;

interface Labelling extends Written {
  readonly target: Target;
}

/**
 * A JSON value with all its versions, and labels on them. The value and each label are what the
 * latest changes say. If those differ, every node serves the same one.
 */
export class JsonRecord {
  readonly history: History;
  readonly versions: Version[] = [];
  /** That of its newest version or deletion, so it rises whenever the value may have changed. */
  lastNumber = 0;
  /** Of all its versions. */
  dataBytes = 0;
  /** Whether its last change was only to a label. */
  isJustLabelled = false;
  private placed: Place | undefined;
  private earliest: Version | undefined;
  /** The writes and deletions that no other has seen, the served one first. */
  private latest: (Version | Deletion)[] = [];
  /** Of the labels that are on it, ascending. */
  private readonly names: string[] = [];
  private readonly labellings = new Map<string, Labelling[]>();
  private readonly versionsByRevision = new Map<number, Version>();

  constructor(hashOf: (revision: number) => Hash) {
    this.history = new History(hashOf);
  }

  get estimatedBytes(): number {
    return this.history.length * ESTIMATED_BYTES_PER_REVISION + this.dataBytes;
  }

  get place(): Place {
    return present(this.placed);
  }

  /** The one with the earliest time, which is the same on every node. */
  get first(): Version | undefined {
    return this.earliest;
  }

  /** `undefined` if it is deleted. A write that the deletion had not seen keeps it. */
  get current(): Version | undefined {
    const [served] = this.latest;
    return served?.type === 'write' ? served : undefined;
  }

  /** What else the latest changes say. Equal values count once. */
  get alternatives(): (Version | Deletion)[] {
    if (this.latest.length < 2) return [];
    const said = new Set<string>();
    const distinct = this.latest
      .slice(0, LISTED_MAX)
      .filter((each) => said.size < said.add(digestOf(each)).size);
    return distinct.slice(1);
  }

  /** Ascending. */
  get labels(): string[] {
    return this.names.slice(0, LISTED_MAX);
  }

  versionNumbered(number: number): Version | undefined {
    const { versions } = this;
    const index = firstIndexWhere(versions.length, (at) => present(versions[at]).number >= number);
    return versions[index]?.number === number ? versions[index] : undefined;
  }

  targetOf(label: string): Target {
    return this.labellings.get(label)?.[0]?.target ?? null;
  }

  /** Where else a label was put at the same time. */
  otherTargetsOf(label: string): Target[] {
    const targets = new Set(this.labellings.get(label)?.map(({ target }) => target));
    return [...targets].slice(1);
  }

  /** Gives what applies a change, unless it is invalid. Data that `isKnown` is not read again. */
  prepare(change: Content, parents: readonly number[], isKnown: boolean): (() => void) | undefined {
    const creates = this.history.length === 0;
    if (creates !== (parents.length === 0)) return undefined;
    const created = creates ? recordBodies.readCreation(change.body) : undefined;
    const place = this.placed ?? created?.header.place;
    const body = created
      ? { header: created.header.act, data: created.data }
      : recordBodies.readAct(change.body);
    if (place === undefined || body === undefined || !fits(place, body, isKnown)) return undefined;
    const { header: act, data } = body;
    const target = act?.type === 'label' ? this.resolve(act, parents) : null;
    if (target === undefined) return undefined;

    return () => {
      this.history.add(change, parents);
      this.placed = place;
      this.isJustLabelled = act?.type === 'label';
      if (act === undefined) return;
      const written = { revision: this.history.length - 1, author: change.author, time: act.time };
      if (act.type === 'label') this.label(act.label, { ...written, target });
      else if (act.type === 'delete') this.delete(written);
      else this.write({ ...written, ...act }, data);
    };
  }

  private resolve(
    { target }: Extract<RecordAct, { type: 'label' }>,
    parents: readonly number[],
  ): Target | undefined {
    if (target === null || typeof target === 'string') return target;
    const revision = this.history.resolve(target, this.history.pastOf(parents));
    return revision === undefined ? undefined : this.versionsByRevision.get(revision);
  }

  private write(written: Written & Write, data: Uint8Array): void {
    // A copy, since the body may be a part of a whole pack.
    const version = { ...written, number: ++this.lastNumber, data: new Uint8Array(data) };
    this.versions.push(version);
    this.versionsByRevision.set(version.revision, version);
    this.dataBytes += data.length;
    const { time, tick } = this.earliest ?? { time: Infinity, tick: 0 };
    if ((version.time - time || version.tick - tick) < 0) this.earliest = version;
    this.replace(version);
  }

  private delete(written: Written): void {
    this.lastNumber++;
    this.replace({ ...written, type: 'delete' });
  }

  private replace(change: Version | Deletion): void {
    this.latest = this.ranked(this.latest, change, (each) => {
      if (each.type === 'delete') return 2;
      return each.isRemoval === true ? 1 : 0;
    });
  }

  /** Taking a label off withdraws something from view, so it outranks a concurrent move. */
  private label(label: string, labelling: Labelling): void {
    const rankOf = ({ target }: Labelling): number => (target === null ? 0 : 1);
    this.labellings.set(label, this.ranked(this.labellings.get(label) ?? [], labelling, rankOf));
    const { names } = this;
    const place = firstIndexWhere(names.length, (index) => present(names[index]) >= label);
    names.splice(
      place,
      Number(names[place] === label),
      ...(this.targetOf(label) === null ? [] : [label]),
    );
  }

  /** A change with those that it has not seen: by rank, and then the most recent first. */
  private ranked<Item extends Written>(
    earlier: readonly Item[],
    added: Item,
    rankOf: (item: Item) => number,
  ): Item[] {
    const { history } = this;
    const unseen = earlier.filter(({ revision }) => !history.isLe(revision, added.revision));
    return [...unseen, added].sort(
      (a, b) => rankOf(a) - rankOf(b) || b.time - a.time || history.compare(a.revision, b.revision),
    );
  }
}

/** A record's id: its subject, in the form of a UUID. */
export function recordIdOf(subject: Hash): string {
  return subject.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
}

function fits(
  place: Place,
  { header: act, data }: Body<RecordAct | undefined>,
  isKnown: boolean,
): boolean {
  if (act === undefined) return place.type !== 'document' && data.length === 0;
  if (act.type === 'write') return place.type !== 'work' && (isKnown || isData(data));
  if (data.length > 0) return false;
  if (act.type === 'delete') return place.type === 'document' || place.type === 'schema';
  if (place.type === 'work') return act.target === null || typeof act.target === 'string';
  return place.type === 'document' && typeof act.target !== 'string';
}

const digests = new WeakMap<Version, Hash>();

function digestOf(change: Version | Deletion): string {
  if (change.type === 'delete') return change.type;
  const { blob = '', data } = change;
  const digest =
    digests.get(change) ??
    hashOf(Domain.publishing, (out) => out.text(blob + canonical(decodeData(data))));
  digests.set(change, digest);
  return digest;
}
