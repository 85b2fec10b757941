import type { History, Past } from '../reconciliation/history.js';
import { IntList } from '../reconciliation/int-list.js';
import type { Span } from './weave/stretches.js';

const PAGE_LENGTH = 512;
const BYTES_PER_EVENT = 8;
const REVIVES = 1;
const IS_CLAIMED = 2;
const FLAG_BITS = 2;

/** Stands for all that has befallen a character since it was inserted. 0 is nothing. */
export type Fate = number;

export interface FateEvent {
  readonly revision: number;
  readonly revives: boolean;
  /** Whether it only follows from a claim's choice of wording, and is nobody's edit. */
  readonly isClaimed: boolean;
}

/** All of an event but its revision. */
export function codeOf({ revives, isClaimed }: FateEvent): number {
  return (revives ? REVIVES : 0) | (isClaimed ? IS_CLAIMED : 0);
}

export interface FatedSpan extends Span {
  readonly fate: Fate;
}

/**
 * Who deleted and who revived each character. A fate is a linked list of events, newest first, which
 * the characters that went through the same ones share.
 */
export class Fates {
  private readonly pages: (Uint32Array | undefined)[] = [];
  private readonly events = new IntList();
  private readonly earlier = new IntList();
  private pageCount = 0;
  private reviveCount = 0;

  constructor(private readonly history: History) {}

  get hasRevives(): boolean {
    return this.reviveCount > 0;
  }

  get estimatedBytes(): number {
    const pageBytes = PAGE_LENGTH * Uint32Array.BYTES_PER_ELEMENT;
    return this.pageCount * pageBytes + this.events.length * BYTES_PER_EVENT;
  }

  /** `code` is what {@link codeOf} gives. */
  record(start: number, length: number, revision: number, code: number): void {
    const event = (revision << FLAG_BITS) | code;
    if (code & REVIVES) this.reviveCount++;
    let lastFate: Fate | undefined;
    for (let at = start; at < start + length; at++) {
      const page = this.pageToWrite(at);
      const fate = page[at % PAGE_LENGTH] ?? 0;
      if (fate !== lastFate) {
        this.events.push(event);
        this.earlier.push(fate);
        lastFate = fate;
      }
      page[at % PAGE_LENGTH] = this.events.length;
    }
  }

  fateOf(character: number): Fate {
    return this.pages[Math.floor(character / PAGE_LENGTH)]?.[character % PAGE_LENGTH] ?? 0;
  }

  /** Cuts a span wherever the fate changes. */
  split({ start, length }: Span): FatedSpan[] {
    const parts: FatedSpan[] = [];
    const end = start + length;
    for (let from = start; from < end;) {
      const fate = this.fateOf(from);
      let to = from + 1;
      while (to < end && this.fateOf(to) === fate) to++;
      parts.push({ start: from, length: to - from, fate });
      from = to;
    }
    return parts;
  }

  /** The newest first. */
  eventsOf(fate: Fate): FateEvent[] {
    const events: FateEvent[] = [];
    for (let at = fate; at > 0; at = this.earlier.get(at - 1)) {
      const event = this.events.get(at - 1);
      events.push({
        revision: event >>> FLAG_BITS,
        revives: (event & REVIVES) !== 0,
        isClaimed: (event & IS_CLAIMED) !== 0,
      });
    }
    return events;
  }

  isDeleted(fate: Fate, past: Past): boolean {
    if (fate === 0) return false;
    const event = this.events.get(fate - 1);
    // The newest event cannot have been undone, and is nearly always the only one.
    if ((event & REVIVES) === 0 && this.history.includes(past, event >>> FLAG_BITS)) return true;
    if (this.earlier.get(fate - 1) === 0) return false;
    return this.leaveDeleted(
      this.eventsOf(fate).filter((at) => this.history.includes(past, at.revision)),
    );
  }

  /** The outcome of some events, newest first. A revive undoes the deletes that it has seen. */
  leaveDeleted(events: readonly FateEvent[]): boolean {
    const revives: number[] = [];
    for (const { revision, revives: isRevive } of events) {
      if (isRevive) revives.push(revision);
      else if (!revives.some((later) => this.history.isLe(revision, later))) return true;
    }
    return false;
  }

  private pageToWrite(character: number): Uint32Array {
    const index = Math.floor(character / PAGE_LENGTH);
    while (this.pages.length <= index) this.pages.push(undefined);
    const page = this.pages[index];
    if (page !== undefined) return page;
    this.pageCount++;
    return (this.pages[index] = new Uint32Array(PAGE_LENGTH));
  }
}
