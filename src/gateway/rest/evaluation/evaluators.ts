import type { Hash } from '../../../ledger/hash.js';
import { EVALUATIONS_WAITING } from '../../../runtime/limits.js';
import { RestError } from '../errors.js';
import { type Answer, Evaluator, type Job } from './evaluator.js';

/** An organisation uses one at a time, so that its runaway leaves the other to the rest. */
const EVALUATORS = 2;
const SHARES = 4;

interface Load {
  count: number;
  bytes: number;
}

/** An organisation's lanes take turns, so that its readers cannot keep its writers waiting. */
export type Lane = 'writes' | 'filters' | 'trials';

export interface Asker {
  readonly owner: Hash;
  readonly lane: Lane;
  readonly isGone: () => boolean;
}

/** Shares the evaluators among organisations, which take turns. */
export class Evaluators {
  private readonly all = Array.from({ length: EVALUATORS }, () => new Evaluator());
  private readonly idle = [...this.all];
  private readonly waiting: ((evaluator: Evaluator) => void)[] = [];
  private readonly loads = new Map<string, Load>();
  /** The last task of each lane, and of each organisation. */
  private readonly lastOf = new Map<string, Promise<unknown>>();
  private readonly total: Load = { count: 0, bytes: 0 };
  private isStopped = false;

  /** `undefined` if the job was cut off. */
  async run({ owner, lane, isGone }: Asker, job: Job): Promise<Answer | undefined> {
    const name = `${owner} ${lane}`;
    const queue = this.loads.get(name) ?? { count: 0, bytes: 0 };
    if (isOver(queue, 1) || isOver(this.total, SHARES)) {
      throw new RestError(
        503,
        'Too many requests wait for a schema or a filter; try again shortly',
      );
    }
    const bytes = job.documents.reduce((sum, { length }) => sum + length, job.source.length);
    const charge = (sign: number): void => {
      for (const load of [queue, this.total]) {
        load.count += sign;
        load.bytes += sign * bytes;
      }
    };
    charge(1);
    this.loads.set(name, queue);
    try {
      return await this.inTurn(name, () => this.inTurn(owner, () => this.evaluate(job, isGone)));
    } finally {
      charge(-1);
      if (queue.count === 0) this.loads.delete(name);
    }
  }

  stop(): void {
    this.isStopped = true;
    for (const evaluator of this.all) evaluator.stop();
  }

  private inTurn<Result>(name: string, task: () => Promise<Result>): Promise<Result> {
    const result = (this.lastOf.get(name) ?? Promise.resolve()).then(task, task);
    this.lastOf.set(name, result);
    return result.finally(() => this.lastOf.get(name) === result && this.lastOf.delete(name));
  }

  private async evaluate(job: Job, isGone: () => boolean): Promise<Answer | undefined> {
    const evaluator =
      this.idle.pop() ?? (await new Promise<Evaluator>((resolve) => this.waiting.push(resolve)));
    try {
      if (this.isStopped || isGone()) throw new RestError(503, 'The request was given up');
      return await evaluator.run(job);
    } finally {
      const next = this.waiting.shift();
      if (next === undefined) this.idle.push(evaluator);
      else next(evaluator);
    }
  }
}

function isOver({ count, bytes }: Load, shares: number): boolean {
  return count >= shares * EVALUATIONS_WAITING.count || bytes >= shares * EVALUATIONS_WAITING.bytes;
}
