import { present } from '../runtime/invariant.js';
import { firstIndexWhere } from '../runtime/search.js';

/**
 * A change's short name within its subject, the same on every node. Writers choose their dots, so
 * two changes can share one: they are twins, and their hashes tell them apart.
 */
export interface Dot {
  readonly writer: number;
  readonly counter: number;
}

/** Consecutive revisions with consecutive counters of one writer. */
interface Run extends Dot {
  readonly revision: number;
  length: number;
}

interface Twin {
  readonly revision: number;
  readonly hash: string;
}

/** Maps dots to revisions and back. A stretch of typing is one entry, and no hash is kept for it. */
export class DotIndex {
  private readonly byRevision: Run[] = [];
  /** Ascending by counter, and holding only the first revision to use each dot. */
  private readonly byWriter = new Map<number, Run[]>();
  /** Every user of a dot that has several, ascending by hash. */
  private readonly twins = new Map<string, Twin[]>();
  private extensible: Run | undefined;
  /** The counter at which it would meet its writer's next run. */
  private extensibleUpTo = Infinity;

  constructor(private readonly hashOf: (revision: number) => string) {}

  get hasTwins(): boolean {
    return this.twins.size > 0;
  }

  /** Records the dot of the next revision. */
  add(dot: Dot, revision: number): void {
    const { writer, counter } = dot;
    const last = this.extensible;
    const continues = last?.writer === writer && last.counter + last.length === counter;
    if (continues && counter < this.extensibleUpTo) {
      last.length++;
      return;
    }

    const first = this.firstWith(dot);
    const run = { writer, counter, revision, length: 1 };
    this.byRevision.push(run);
    this.extensible = first === undefined ? run : undefined;
    if (first !== undefined) {
      this.addTwin(dot, first, revision);
      return;
    }
    const runs = this.byWriter.get(writer) ?? [];
    const index = countStartingBy(runs, counter);
    this.extensibleUpTo = runs[index]?.counter ?? Infinity;
    runs.splice(index, 0, run);
    this.byWriter.set(writer, runs);
  }

  /** Records the next counters of the newest revision's writer, which must be unused. */
  extend(count: number): void {
    present(this.extensible).length += count;
  }

  dotOf(revision: number): Dot {
    const run = this.runOf(revision);
    return { writer: run.writer, counter: run.counter + (revision - run.revision) };
  }

  /** The first revision after this one that does not go on with its writer's next counter. */
  endOfRun(revision: number): number {
    const run = this.runOf(revision);
    return run.revision + run.length;
  }

  /** The revisions that have this dot, ascending by hash. */
  revisionsWith(dot: Dot): readonly number[] {
    const twins = this.twinsWith(dot);
    if (twins !== undefined) return twins.map((twin) => twin.revision);
    const first = this.firstWith(dot);
    return first === undefined ? [] : [first];
  }

  /** The only revision that can be the change with this dot and hash. Its hash may still differ. */
  candidateFor(dot: Dot, hash: string): number | undefined {
    const twins = this.twinsWith(dot);
    if (twins === undefined) return this.firstWith(dot);
    return twins[countBelow(twins, hash)]?.revision;
  }

  /** The revision that was first to use a dot. */
  firstWith({ writer, counter }: Dot): number | undefined {
    const last = this.extensible;
    if (
      last?.writer === writer &&
      last.counter <= counter &&
      counter < last.counter + last.length
    ) {
      return last.revision + (counter - last.counter);
    }
    const runs = this.byWriter.get(writer) ?? [];
    const count = countStartingBy(runs, counter);
    const run = count > 0 ? runs[count - 1] : undefined;
    if (run === undefined || counter - run.counter >= run.length) return undefined;
    return run.revision + (counter - run.counter);
  }

  private runOf(revision: number): Run {
    const { extensible, byRevision: runs } = this;
    if (extensible !== undefined && revision >= extensible.revision) return extensible;
    const next = firstIndexWhere(runs.length, (index) => present(runs[index]).revision > revision);
    return present(runs[next - 1]);
  }

  private twinsWith(dot: Dot): Twin[] | undefined {
    return this.hasTwins ? this.twins.get(keyOf(dot)) : undefined;
  }

  private addTwin(dot: Dot, first: number, revision: number): void {
    const twins = this.twinsWith(dot) ?? [{ revision: first, hash: this.hashOf(first) }];
    const hash = this.hashOf(revision);
    twins.splice(countBelow(twins, hash), 0, { revision, hash });
    this.twins.set(keyOf(dot), twins);
  }
}

function keyOf({ writer, counter }: Dot): string {
  return `${writer}:${counter}`;
}

function countStartingBy(runs: readonly Run[], counter: number): number {
  return firstIndexWhere(runs.length, (index) => present(runs[index]).counter > counter);
}

function countBelow(twins: readonly Twin[], hash: string): number {
  return firstIndexWhere(twins.length, (index) => present(twins[index]).hash >= hash);
}
