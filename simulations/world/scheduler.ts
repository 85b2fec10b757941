import type { Timer } from '../../src/runtime/clock.js';
import { present } from '../../src/runtime/invariant.js';

interface Event {
  readonly at: number;
  readonly order: number;
  task: (() => void) | undefined;
}

/** Virtual time. Events run in order of their time, and then of their scheduling. */
export class Scheduler {
  now = 0;
  /** How many events have run at the present time. */
  burst = 0;
  private readonly heap: Event[] = [];
  private scheduled = 0;

  after(delayMs: number, task: () => void): Timer {
    const event: Event = { at: this.now + Math.max(0, delayMs), order: this.scheduled++, task };
    this.push(event);
    return { cancel: () => (event.task = undefined) };
  }

  sleep(delayMs: number): Promise<void> {
    return new Promise((resolve) => this.after(delayMs, resolve));
  }

  /**
   * Runs events until told to stop, or none is left. Every promise that can settle does so before
   * time moves on, so the real event loop has no say in the order.
   */
  async run(shouldStop: () => boolean): Promise<void> {
    for (;;) {
      if (this.heap[0]?.at !== this.now) await microtasksDone();
      const event = shouldStop() ? undefined : this.pop();
      if (event === undefined) return;
      if (event.task === undefined) continue;
      this.burst = event.at === this.now ? this.burst + 1 : 0;
      this.now = event.at;
      event.task();
    }
  }

  private push(event: Event): void {
    const { heap } = this;
    let place = heap.length;
    while (place > 0) {
      const parent = present(heap[(place - 1) >> 1]);
      if (isBefore(parent, event)) break;
      heap[place] = parent;
      place = (place - 1) >> 1;
    }
    heap[place] = event;
  }

  private pop(): Event | undefined {
    const { heap } = this;
    const first = heap[0];
    const last = heap.pop();
    if (last === undefined || last === first) return first;
    let place = 0;
    for (;;) {
      const [left, right] = [heap[2 * place + 1], heap[2 * place + 2]];
      const child = left && right && isBefore(right, left) ? right : left;
      if (child === undefined || isBefore(last, child)) break;
      heap[place] = child;
      place = 2 * place + (child === left ? 1 : 2);
    }
    heap[place] = last;
    return first;
  }
}

function isBefore(a: Event, b: Event): boolean {
  return a.at < b.at || (a.at === b.at && a.order < b.order);
}

/** A tick that a microtask asks for runs once no microtask is left. */
async function microtasksDone(): Promise<void> {
  await Promise.resolve();
  await new Promise((resolve) => process.nextTick(resolve));
}
