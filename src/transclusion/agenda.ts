import type { Clock } from '../runtime/clock.js';
import { present } from '../runtime/invariant.js';
import { Refusal } from '../runtime/refusal.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Steps } from './steps.js';

/** How long items run before clients and peers get their turn. */
const TURN_MS = 2;
/** A reply needs several turns of the event loop, so an item that has taken this long lets it by. */
const LONG_MS = 200;

/**
 * The items of one lane run one after another, so none sees another half done. Indexing and
 * searching share a lane, which is why a search sees one state of the index throughout.
 */
export type Lane = 'index' | 'merge' | 'compare' | 'list' | 'history' | 'snapshot';

interface Item {
  /** Says whether it has finished. */
  readonly step: () => boolean;
  readonly reject: (error: unknown) => void;
  spentMs: number;
}

/** Work that is too long to do at once. It is done in short turns, and waits for the disk. */
export class Agenda {
  /** The lane that has waited longest comes first. */
  private readonly lanes = new Map<Lane, Item[]>();
  private isScheduled = false;
  private isStopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly commit: GroupCommit,
  ) {}

  add<Result>(lane: Lane, steps: Steps<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.isStopped) throw stopping();
      const step = (): boolean => {
        const next = steps.next();
        if (next.done === true) resolve(next.value);
        return next.done === true;
      };
      const items = this.lanes.get(lane) ?? [];
      items.push({ step, reject, spentMs: 0 });
      this.lanes.set(lane, items);
      this.schedule();
    });
  }

  stop(): void {
    this.isStopped = true;
    for (const { reject } of [...this.lanes.values()].flat()) reject(stopping());
    this.lanes.clear();
  }

  private schedule(): void {
    if (this.isScheduled || this.lanes.size === 0) return;
    this.isScheduled = true;
    const soon = (): void => this.clock.soon(() => this.takeTurn());
    const isLong = [...this.lanes.values()].every(([item]) => present(item).spentMs > LONG_MS);
    if (this.commit.isBacklogged || (isLong && this.commit.isAwaited)) this.commit.afterFlush(soon);
    else soon();
  }

  private takeTurn(): void {
    const startedAt = this.clock.elapsed();
    const until = startedAt + TURN_MS;
    const [next] = this.lanes;
    if (next !== undefined) {
      const [lane, items] = next;
      do this.step(items);
      while (items.length > 0 && this.clock.elapsed() < until && !this.commit.isBacklogged);
      this.lanes.delete(lane);
      if (items[0] !== undefined) {
        items[0].spentMs += this.clock.elapsed() - startedAt;
        this.lanes.set(lane, items);
      }
    }
    this.isScheduled = false;
    this.schedule();
  }

  private step(items: Item[]): void {
    const [item] = items;
    try {
      if (item?.step() === false) return;
    } catch (error) {
      item?.reject(error);
    }
    items.shift();
  }
}

function stopping(): Refusal {
  return new Refusal('server_shutting_down', 'the node is stopping');
}
