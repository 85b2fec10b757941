import { Writer } from '../drivers/writer.js';
import type { NodeProcess } from '../drivers/node-process.js';
import { counted, type Figure, under } from '../harness/figure.js';
import { millisecondsOf, percentile } from '../harness/measure.js';
import { Typist } from '../inputs/typist.js';

const INTERVAL_MS = 5;
const GOAL_MS = 50;

/** A client that types in a work of its own while the node is busy with something else. */
export class Bystander {
  private readonly typist = new Typist(0);

  private constructor(private readonly writer: Writer) {}

  static async at(node: NodeProcess): Promise<Bystander> {
    return new Bystander(await Writer.create(await node.connect()));
  }

  /**
   * Gives the milliseconds of each edit that it made until the work ended. It does not wait for
   * answers, so a stall counts against every edit that falls in it.
   */
  async editsDuring(work: Promise<unknown>): Promise<number[]> {
    const edits: Promise<number>[] = [];
    const type = (): void => {
      const patch = this.typist.next();
      const edit = millisecondsOf(() => this.writer.edit(patch));
      // A failure is raised below, with the rest.
      edit.catch(() => undefined);
      edits.push(edit);
    };
    type();
    const timer = setInterval(type, INTERVAL_MS);
    await work.finally(() => clearInterval(timer));
    return Promise.all(edits);
  }

  check(): Promise<void> {
    return this.writer.check();
  }
}

export function slowEdits(when: string, times: readonly number[]): Figure {
  const what = `p99 of ${counted(times.length)} edits ${when}`;
  return { what, value: percentile(times, 99), unit: 'ms', goal: under(GOAL_MS) };
}
