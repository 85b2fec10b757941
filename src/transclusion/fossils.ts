import { contentOf, type Element, spellingOf } from '../content/element.js';
import type { Pin } from '../content/link.js';
import type { Transitions } from '../content/region.js';
import { Domain, hashOf } from '../ledger/hash.js';
import { RECORDERS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import type { Settings } from '../storage/settings.js';

/** What a recorder takes. A filter that is `null` lets all through. */
export interface RecorderQuery {
  /** `works` takes works, and `transcluders` stored editions. */
  readonly kind: 'transcluders' | 'works';
  readonly isDirectOnly: boolean;
  /** The work that it watches. With none, it records only what it is given. */
  readonly workId: number | null;
  /** As it was asked for. */
  readonly region: Transitions | null;
  /** A result's owner or one of its sponsors must be among them. */
  readonly authorityClubs: number[] | null;
  /** A result must have one of these ids. */
  readonly ids: number[] | null;
  /** A result must carry one of them. */
  readonly endorsements: [club: number, token: number][] | null;
}

/** A recorder as it is kept. */
export interface Fossil extends RecorderQuery {
  readonly id: number;
  /** The watched passages; `null` for the whole work. */
  readonly pins: readonly Pin[] | null;
  readonly createdAt: number;
  readonly referenceCount: number;
  readonly isExtinct: boolean;
  readonly resultCount: number;
}

export interface Recorded {
  /** From 1, in the order of recording. */
  readonly number: number;
  readonly element: Element;
  readonly sourceWorkId: number | null;
  readonly sourceEditionId: number | null;
  readonly isDirect: boolean;
  readonly time: number;
}

interface Roll {
  readonly lastId: number;
  readonly ids: readonly number[];
}

/** This node's recorders and their results, in its store. None of it replicates. */
export class Fossils {
  private readonly byId = new Map<number, Fossil>();
  private lastId: number;

  constructor(private readonly settings: Settings) {
    const { lastId = 0, ids = [] } = (settings.get('roll') ?? {}) as Partial<Roll>;
    this.lastId = lastId;
    for (const id of ids) this.byId.set(id, settings.get(`fossil/${id}`) as Fossil);
  }

  /** Ascending by id. */
  all(): Fossil[] {
    return [...this.byId.values()];
  }

  find(id: number): Fossil | undefined {
    return this.byId.get(id);
  }

  get(id: number): Fossil {
    const fossil = this.byId.get(id);
    if (fossil === undefined) throw new Refusal('not_found', `recorder not found: ${id}`);
    return fossil;
  }

  add(query: RecorderQuery, pins: Fossil['pins'], createdAt: number): number {
    if (this.byId.size >= RECORDERS_MAX) {
      throw new Refusal(
        'invalid_argument',
        `a node keeps at most ${RECORDERS_MAX} recorders; purge some`,
      );
    }
    const id = ++this.lastId;
    this.put({
      ...query,
      id,
      pins,
      createdAt,
      referenceCount: 1,
      isExtinct: false,
      resultCount: 0,
    });
    this.putRoll();
    return id;
  }

  update(id: number, fields: Partial<Pick<Fossil, 'referenceCount' | 'isExtinct'>>): void {
    this.put({ ...this.get(id), ...fields });
  }

  has(id: number, element: Element): boolean {
    return this.settings.get(seenName(id, element)) !== undefined;
  }

  /** `undefined` if it has that content already. */
  record(id: number, result: Omit<Recorded, 'number'>): Recorded | undefined {
    if (this.has(id, result.element)) return undefined;
    const fossil = this.get(id);
    const recorded = { number: fossil.resultCount + 1, ...result };
    this.settings.set(`result/${id}/${recorded.number}`, recorded);
    this.settings.set(seenName(id, result.element), recorded.number);
    this.put({ ...fossil, resultCount: recorded.number });
    return recorded;
  }

  result(id: number, number: number): Recorded {
    return this.settings.get(`result/${id}/${number}`) as Recorded;
  }

  /** Deletes a fossil's last result, or with none left the fossil. Says whether it is gone. */
  erode(id: number): boolean {
    const fossil = this.get(id);
    const { resultCount } = fossil;
    if (resultCount > 0) {
      this.settings.delete(seenName(id, this.result(id, resultCount).element));
      this.settings.delete(`result/${id}/${resultCount}`);
      this.put({ ...fossil, resultCount: resultCount - 1 });
      return false;
    }
    this.byId.delete(id);
    this.settings.delete(`fossil/${id}`);
    this.putRoll();
    return true;
  }

  private put(fossil: Fossil): void {
    this.byId.set(fossil.id, fossil);
    this.settings.set(`fossil/${fossil.id}`, fossil);
  }

  private putRoll(): void {
    this.settings.set('roll', { lastId: this.lastId, ids: [...this.byId.keys()] } satisfies Roll);
  }
}

export function seenName(id: number, element: Element): string {
  return `seen/${id}/${hashOf(Domain.element, (out) => out.text(contentOf(spellingOf(element))))}`;
}
