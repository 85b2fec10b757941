import { type ChildProcess, fork } from 'node:child_process';
import { EVALUATION_HEAP_BYTES_MAX, EVALUATION_MS_MAX, MiB } from '../../../runtime/limits.js';

const START_MS_MAX = 30_000;
/** The process, and its memory, are given up after this long with no work. */
const IDLE_MS = 60_000;

export interface Job {
  readonly language: 'schema' | 'jmespath' | 'jsonata';
  readonly source: string;
  /** As JSON. With none, the source is only compiled. */
  readonly documents: readonly string[];
}

/** JSON for each document, or why the source cannot be used. */
export type Answer = { readonly results: string[] } | { readonly fault: string };

/**
 * One process that does one job at a time. A thread would not do: one large allocation in it can
 * end the whole node.
 */
export class Evaluator {
  private child: ChildProcess | undefined;
  private idling: NodeJS.Timeout | undefined;

  /** `undefined` if the job was cut off. */
  async run(job: Job): Promise<Answer | undefined> {
    clearTimeout(this.idling);
    const child = this.child ?? (await this.start());
    child.send(job);
    const answer = (await this.nextMessage(child, EVALUATION_MS_MAX)) as Answer | undefined;
    this.idling = setTimeout(() => this.stop(), IDLE_MS).unref();
    return answer;
  }

  stop(): void {
    this.child?.kill('SIGKILL');
    this.child = undefined;
  }

  private async start(): Promise<ChildProcess> {
    const child = fork(new URL('evaluator-main.js', import.meta.url), {
      // With no accessor of that name, `__proto__` is an ordinary key to every library.
      execArgv: [
        `--max-old-space-size=${EVALUATION_HEAP_BYTES_MAX / MiB}`,
        '--disable-proto=delete',
      ],
      env: {},
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      serialization: 'advanced',
    });
    const forget = (): void => {
      if (this.child === child) this.stop();
    };
    this.child = child.on('error', forget).on('exit', forget);
    child.unref();
    child.channel?.unref();
    if ((await this.nextMessage(child, START_MS_MAX)) === 'ready') return child;
    throw new Error('the process that evaluates schemas and filters did not start');
  }

  private nextMessage(child: ChildProcess, patienceMs: number): Promise<unknown> {
    return new Promise((resolve) => {
      let isSettled = false;
      const settle = (message?: unknown): void => {
        isSettled = true;
        clearTimeout(timer);
        child.off('message', settle).off('exit', giveUp).off('error', giveUp);
        resolve(message);
      };
      const giveUp = (): void => {
        if (isSettled) return;
        this.stop();
        settle();
      };
      // If this thread was the busy one, the answer may be waiting to be read.
      const timer = setTimeout(() => setImmediate(giveUp), patienceMs);
      child.on('message', settle).on('exit', giveUp).on('error', giveUp);
    });
  }
}
