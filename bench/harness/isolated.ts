// Runs a function in a fresh process, so that no sample inherits another's heap or compiled code.
import { once } from 'node:events';
import { present } from '../../src/runtime/invariant.js';
import { Child } from './child.js';

const SCRIPT = new URL('isolated-main.js', import.meta.url);

type Task<Args extends unknown[], Result> = (...args: Args) => Promise<Result>;

export interface Order {
  readonly module: string;
  readonly label: string;
  readonly args: unknown[];
}

export type Answer = { readonly result: unknown } | { readonly error: Error };

interface Isolation {
  /** The URL of the module that calls `isolated` as it loads. */
  readonly module: string;
  readonly label: string;
  readonly isOurs: boolean;
}

const tasks = new Map<string, Task<never, unknown>>();

/** The arguments and the result must survive a structured clone. */
export function isolated<Args extends unknown[], Result>(
  { module, label, isOurs }: Isolation,
  task: Task<Args, Result>,
): Task<Args, Result> {
  tasks.set(label, task);
  return async (...args) => {
    const child = new Child({ label, script: SCRIPT, isOurs, hasChannel: true });
    let answer: Answer | undefined;
    child.process.once('message', (message: Answer) => (answer = message));
    child.process.send({ module, label, args } satisfies Order);
    await Promise.all([once(child.process, 'disconnect'), child.ended]);
    if (answer === undefined) throw await child.failure();
    if ('error' in answer) throw answer.error;
    return answer.result as Result;
  };
}

/** The child's part. */
export async function carryOut({ module, label, args }: Order): Promise<unknown> {
  await import(module);
  return present(tasks.get(label))(...(args as never));
}
