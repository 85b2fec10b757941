import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import type { Jobs } from './jobs.js';

/** A process that runs one simulation at a time. */
export class Worker {
  private readonly gone = new AbortController();

  private constructor(private readonly child: ChildProcess) {
    child.on('exit', (code, signal) =>
      this.gone.abort(new Error(`its process ended with ${signal ?? String(code)}`)),
    );
  }

  static async start(plant: string | undefined): Promise<Worker> {
    const main = new URL('worker-main.js', import.meta.url);
    const worker = new Worker(fork(main, [plant ?? ''], { serialization: 'advanced' }));
    await worker.answer('start the simulator');
    return worker;
  }

  async do<Kind extends keyof Jobs>(
    kind: Kind,
    given: Jobs[Kind]['given'],
  ): Promise<Jobs[Kind]['result']> {
    this.child.send({ kind, ...given });
    return (await this.answer(`${kind} seed ${given.schedule.seed}`)) as Jobs[Kind]['result'];
  }

  stop(): void {
    this.child.kill('SIGKILL');
  }

  private async answer(task: string): Promise<unknown> {
    const { signal } = this.gone;
    try {
      return ((await once(this.child, 'message', { signal })) as unknown[])[0];
    } catch (cause) {
      throw new Error(`cannot ${task}: ${(signal.reason as Error | undefined)?.message ?? ''}`, {
        cause,
      });
    }
  }
}
