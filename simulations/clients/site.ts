import { CallError, type Port } from '../../src/cli/port.js';

export type Role = 'operator' | 'public';

/** A node as its users meet it, whether it is simulated or a real process. */
export interface Site {
  readonly name: string;
  /** Connects as the operator by default. It rejects with a `CallError` if the node refuses or is gone. */
  visit<T>(task: (port: Port) => Promise<T>, role?: Role): Promise<T>;
  /** `undefined` while the node is down. */
  digest(): Promise<string | undefined>;
}

/** The same node, as a client with no account meets it. */
export function inPublic(site: Site): Site {
  return {
    name: site.name,
    visit: (task) => site.visit(task, 'public'),
    digest: () => site.digest(),
  };
}

/** Time, as those who run a federation see it. */
export interface Pace {
  readonly now: number;
  sleep(delayMs: number): Promise<void>;
}

/** Like `visit`, where it is no surprise if the node refuses or is gone. */
export async function attempt<T>(
  site: Site,
  task: (port: Port) => Promise<T>,
): Promise<T | undefined> {
  try {
    return await site.visit(task);
  } catch (error) {
    if (error instanceof CallError) return undefined;
    throw error;
  }
}
