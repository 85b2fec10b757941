import { type ChildProcess, spawn } from 'node:child_process';
import { closeSync, fstatSync, openSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import type { Place } from './layout.js';

const MAIN = fileURLToPath(new URL('tethered-main.js', import.meta.url));
const HEALTH_TIMEOUT_MS = 5000;
const STOP_TIMEOUT_MS = 10_000;
const FAILURE_PREFIX = 'error: ';

const health = z.object({
  node_id: z.string(),
  role: z.string(),
  voters: z.number(),
  peers: z.number(),
});

export type Health = z.output<typeof health>;

/** One node of a cluster, as a process of its own. */
export class LocalNode {
  /** Resolves, to the cause, when the process has ended. */
  readonly ended: Promise<string>;
  private readonly child: ChildProcess;
  private readonly logStart: number;
  private isServing = false;

  constructor(
    readonly place: Place,
    peers: readonly Place[],
  ) {
    const { address, dataDir, name, logFile } = place;
    const peerFlags = peers.flatMap((peer) => ['--peer', peer.address]);
    const args = [MAIN, 'run', address, dataDir, '--name', name, ...peerFlags];
    const log = openSync(logFile, 'a');
    this.logStart = fstatSync(log).size;
    this.child = spawn(process.execPath, args, {
      stdio: ['pipe', 'pipe', log],
      env: environmentWithoutFlags(),
      // Ctrl-C then reaches only the cluster, which would take a node that stopped first for dead.
      detached: true,
      windowsHide: true,
    });
    closeSync(log);
    this.child.stdout?.on('data', () => (this.isServing = true));
    this.ended = new Promise((resolve) => {
      this.child.on('error', (error) => resolve(error.message));
      this.child.on('exit', (code, signal) => resolve(this.causeOf(code, signal)));
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Undefined while it does not answer. */
  async health(): Promise<Health | undefined> {
    if (!this.isServing) return undefined;
    try {
      const signal = AbortSignal.timeout(HEALTH_TIMEOUT_MS);
      const response = await fetch(`${this.place.url}/health`, { signal });
      return health.parse(await response.json());
    } catch {
      return undefined;
    }
  }

  async stop(): Promise<void> {
    this.child.stdin?.destroy();
    // It may have been frozen, to see the others go on.
    const deadline = setTimeout(() => this.child.kill('SIGKILL'), STOP_TIMEOUT_MS);
    await this.ended;
    clearTimeout(deadline);
  }

  private causeOf(code: number | null, signal: NodeJS.Signals | null): string {
    if (code === null) return `it was killed by ${signal ?? 'a signal'}`;
    if (code === 0) return 'it was told to stop';
    return this.loggedFailure() ?? `it exited with ${code}; see ${this.place.logFile}`;
  }

  private loggedFailure(): string | undefined {
    try {
      const lines = readFileSync(this.place.logFile).subarray(this.logStart).toString().split('\n');
      return lines
        .findLast((line) => line.startsWith(FAILURE_PREFIX))
        ?.slice(FAILURE_PREFIX.length);
    } catch {
      return undefined;
    }
  }
}

/** Variables that are meant for a single node, such as its invite, must not reach all four. */
function environmentWithoutFlags(): NodeJS.ProcessEnv {
  const variables = Object.entries(process.env);
  return Object.fromEntries(variables.filter(([name]) => !name.startsWith('XUDANU_')));
}
