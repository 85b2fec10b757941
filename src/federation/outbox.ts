import type { Act } from '../governance/acts.js';
import { hasExpired } from '../governance/approvals.js';
import type { Outcome } from '../governance/events.js';
import { execute } from '../governance/execution.js';
import { secondsOf } from '../governance/fields.js';
import {
  fitsInRequest,
  type Request,
  REQUEST_ID_BYTES,
  signRequest,
} from '../governance/request.js';
import { toHex } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import { present } from '../runtime/invariant.js';
import type { Context } from './context.js';
import type { Council } from './council.js';
import type { Records } from './records.js';

const OUTBOX = 'outbox';

export interface Entry extends Pick<Request, 'id' | 'time' | 'acts'> {
  /** The stamp that it has been signed against. Until that changes, it cannot be taken back. */
  readonly stamp?: number;
}

/** How a request ended: decided, or given up before that. */
export type Ending = Pick<Outcome, 'events' | 'refusal'> & { readonly slot?: number };

/**
 * This node's requests that are not yet decided. They are on disk, so one that lacks a quorum
 * outlives its command and a restart. Only the first is signed, against the node's present stamp.
 */
export class Outbox {
  private queue: readonly Entry[];
  private readonly listeners = new Map<string, Set<(ending: Ending) => void>>();
  private signed: { readonly entry: Entry; readonly text: string } | undefined;

  constructor(
    private readonly context: Context,
    private readonly federation: Hash,
    private readonly records: Records,
    private readonly council: Council,
  ) {
    this.queue = (records.get(OUTBOX) ?? []) as Entry[];
  }

  get entries(): readonly Entry[] {
    return this.queue;
  }

  has(id: string): boolean {
    return this.queue.some((entry) => entry.id === id);
  }

  /** Why these acts would have no effect now, if they would have none. */
  refusalOf(acts: Act[], time = secondsOf(this.context.clock.now())): string | null {
    if (!fitsInRequest(acts)) return 'the request is too long; make it in parts';
    const request = { by: this.context.identity.id, time, acts };
    return execute(this.federation, this.council.charter, request).refusal;
  }

  add(acts: Act[]): Entry {
    const { clock, random, attend } = this.context;
    const id = toHex(random.bytes(REQUEST_ID_BYTES));
    const entry = { id, time: secondsOf(clock.now()), acts };
    this.save([...this.queue, entry]);
    attend();
    return entry;
  }

  /** Returns a function that ends the listening. */
  listen(id: string, listener: (ending: Ending) => void): () => void {
    const listeners = this.listeners.get(id) ?? new Set();
    this.listeners.set(id, listeners.add(listener));
    return () => listeners.delete(listener);
  }

  end(id: string, ending: Ending): void {
    this.save(this.queue.filter((entry) => entry.id !== id));
    for (const listener of this.listeners.get(id) ?? []) listener(ending);
    this.listeners.delete(id);
  }

  /** Gives up the requests that no longer apply, and submits the first of the rest. */
  pump(): void {
    const member = this.council.membership.member(this.context.identity.id);
    for (const entry of this.queue) {
      const isBinding = member?.rank === 'voter' && entry.stamp === member.stamp;
      const refusal = isBinding ? null : this.whyGiveUp(entry);
      if (refusal === null) {
        this.council.submit(this.sign(entry, present(member).stamp));
        return;
      }
      this.end(entry.id, { events: [], refusal });
    }
  }

  private whyGiveUp(entry: Entry): string | null {
    const isStale = hasExpired(entry, secondsOf(this.context.clock.now()));
    return isStale ? 'it waited too long' : this.refusalOf(entry.acts, entry.time);
  }

  private sign(first: Entry, stamp: number): string {
    if (this.signed?.entry !== first || first.stamp !== stamp) {
      const entry = { ...first, stamp };
      this.save([entry, ...this.queue.slice(1)]);
      this.signed = { entry, text: signRequest(this.context.identity, this.federation, entry) };
    }
    return this.signed.text;
  }

  private save(queue: readonly Entry[]): void {
    this.queue = queue;
    this.records.set(OUTBOX, queue);
  }
}
