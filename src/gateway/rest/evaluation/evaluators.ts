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

interface Queue extends Load {
  last: Promise<unknown>;
}

/** Shares the evaluators among organisations, which take turns. */
export class Evaluators {
  private readonly all = Array.from({ length: EVALUATORS }, () => new Evaluator());
  private readonly idle = [...this.all];
  private readonly waiting: ((evaluator: Evaluator) => void)[] = [];
  private readonly queues = new Map<Hash, Queue>();
  private readonly total: Load = { count: 0, bytes: 0 };
  private isStopped = false;

  /** `undefined` if the job was cut off. */
  async run(owner: Hash, job: Job): Promise<Answer | undefined> {
    const queue = this.queues.get(owner) ?? { count: 0, bytes: 0, last: Promise.resolve() };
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
    this.queues.set(owner, queue);
    const answer = queue.last.then(() => this.evaluate(job));
    queue.last = answer.catch(() => undefined);
    try {
      return await answer;
    } finally {
      charge(-1);
      if (queue.count === 0) this.queues.delete(owner);
    }
  }

  stop(): void {
    this.isStopped = true;
    for (const evaluator of this.all) evaluator.stop();
  }

  private async evaluate(job: Job): Promise<Answer | undefined> {
    const evaluator =
      this.idle.pop() ?? (await new Promise<Evaluator>((resolve) => this.waiting.push(resolve)));
    try {
      if (this.isStopped) throw new RestError(503, 'The node is stopping');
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
