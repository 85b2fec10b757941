// What happened in a run, for its report.
import type { Machine } from './machine.js';
import type { Scheduler } from './world/scheduler.js';

const SAMPLE_MS = 250;

/** Times are in seconds. */
export interface Mark {
  readonly from: number;
  readonly to: number;
  readonly node: string;
  readonly kind: 'fault' | 'lie' | 'command' | 'decision';
  readonly text: string;
}

/** A node's state from a time on. `role` is `down` while it does not run. */
export interface Sample {
  readonly at: number;
  readonly node: string;
  readonly role: string;
  readonly isPrimary: boolean;
  readonly view: number;
  readonly slot: number;
  readonly blocks: number;
}

export interface History {
  readonly nodes: readonly string[];
  readonly marks: readonly Mark[];
  readonly samples: readonly Sample[];
  readonly stormAt: number | undefined;
  readonly healAt: number | undefined;
}

export class Timeline {
  stormAt: number | undefined;
  healAt: number | undefined;
  private readonly marks: Mark[] = [];
  private readonly samples: Sample[] = [];
  private readonly latest = new Map<string, Sample>();

  constructor(private readonly scheduler: Scheduler) {}

  get now(): number {
    return this.scheduler.now / 1000;
  }

  mark(node: string, kind: Mark['kind'], text: string, seconds = 0): void {
    this.marks.push({ from: this.now, to: this.now + seconds, node, kind, text });
  }

  /** Sampling only reads, so a run is the same with it and without. */
  watch(machines: readonly Machine[]): void {
    for (const machine of machines) this.sample(machine);
    this.scheduler.after(SAMPLE_MS, () => this.watch(machines));
  }

  history(): History {
    const { marks, samples, stormAt, healAt } = this;
    return { nodes: [...this.latest.keys()], marks, samples, stormAt, healAt };
  }

  private sample({ name, node, id }: Machine): void {
    const last = this.latest.get(name);
    const { view = 0, slot = 0, blocks = 0 } = last ?? {};
    const { role = 'down', blocks: held = blocks } = node?.status() ?? {};
    const council = node?.federation.seat?.council.status() ?? { view, slot, primary: '' };
    const state = {
      role,
      isPrimary: council.primary === id,
      view: council.view,
      slot: council.slot,
      blocks: held,
    };
    if (last !== undefined && JSON.stringify({ ...last, ...state }) === JSON.stringify(last))
      return;
    const sample = { at: this.now, node: name, ...state };
    this.latest.set(name, sample);
    this.samples.push(sample);
  }
}
