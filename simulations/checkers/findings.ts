export const INVARIANTS = {
  agreement: 'one decision a slot, with a quorum of its own voters',
  signing: 'no honest key signs twice, or before its flush',
  durability: 'no acknowledged write is lost while a disk that held it survives',
  convergence: 'honest members end with the same works, conflicts, links, records and log',
  hypertext: 'links mark their words from both ends, and shared passages are found',
  revisions: 'a revision once read never changes, and a label stays on its content',
  authority: 'nothing is applied without authority',
  progress: 'after healing, there is progress within a bound',
  stability: 'no honest node fails, or blames another',
} as const;

export type Invariant = keyof typeof INVARIANTS;

export interface Finding {
  readonly invariant: Invariant;
  readonly detail: string;
  /** Seconds since the run began. */
  readonly at: number;
}

/** The first broken invariant of a run. Later ones are mostly its echoes. */
export class Findings {
  first: Finding | undefined;

  constructor(private readonly clock: { readonly now: number }) {}

  report(invariant: Invariant, detail: string): void {
    this.first ??= { invariant, detail, at: Math.round(this.clock.now) / 1000 };
  }
}
