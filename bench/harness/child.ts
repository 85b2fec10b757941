import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { present } from '../../src/runtime/invariant.js';
import { settings } from './settings.js';

const STOP_PATIENCE_MS = 60_000;

export interface ChildOptions {
  /** Names it in errors, and names its profile. */
  readonly label: string;
  readonly script: URL;
  readonly args?: readonly string[];
  readonly env?: NodeJS.ProcessEnv;
  /** Only our own code is profiled. */
  readonly isOurs: boolean;
  readonly hasChannel?: boolean;
  /** Whether it leads a process group, which then holds all that it starts. */
  readonly leadsGroup?: boolean;
}

const running = new Set<Child>();
let started = 0;

/** A Node.js process that we started. */
export class Child {
  readonly process: ChildProcess;
  /** Its exit code, or the signal that ended it. */
  readonly ended: Promise<number | string>;
  private readonly label: string;

  constructor(options: ChildOptions) {
    const { label, script, args = [], env, isOurs, hasChannel, leadsGroup } = options;
    const flags = isOurs ? profileFlags(label) : [];
    this.label = label;
    this.process = spawn(process.execPath, [...flags, fileURLToPath(script), ...args], {
      env,
      stdio: ['ignore', 'pipe', 'pipe', hasChannel === true ? 'ipc' : 'ignore'],
      serialization: 'advanced',
      detached: leadsGroup,
    });
    this.process.stderr?.on('data', passOn);
    if (hasChannel === true) this.process.stdout?.on('data', passOn);
    running.add(this);
    this.ended = new Promise((resolve) => {
      this.process.on('error', (error) => resolve(error.message));
      this.process.on('exit', (code, signal) => resolve(code ?? present(signal ?? undefined)));
    });
    void this.ended.then(() => running.delete(this));
  }

  /** Waits for a line of its standard output, by which a server says that it is ready. */
  async line(pattern: RegExp): Promise<string> {
    const input = present(this.process.stdout ?? undefined);
    for await (const line of createInterface({ input })) if (pattern.test(line)) return line;
    throw await this.failure();
  }

  /** All that it prints, once it has ended well. */
  async output(): Promise<string> {
    const output = await text(present(this.process.stdout ?? undefined));
    if ((await this.ended) !== 0) throw await this.failure();
    return output;
  }

  async failure(): Promise<Error> {
    return new Error(`${this.label} ended with ${await this.ended}`);
  }

  /** SIGTERM lets a node write its profile. */
  async stop(signal: 'SIGTERM' | 'SIGKILL' = 'SIGTERM'): Promise<void> {
    this.process.kill(signal);
    const timer = setTimeout(() => this.process.kill('SIGKILL'), STOP_PATIENCE_MS);
    await this.ended;
    clearTimeout(timer);
  }
}

export async function stopChildren(): Promise<void> {
  await Promise.all([...running].map((child) => child.stop()));
}

/** Standard output is for the figures alone. */
function passOn(data: Buffer): void {
  process.stderr.write(data);
}

function profileFlags(label: string): string[] {
  const { profileFolder } = settings();
  if (profileFolder === undefined) return [];
  const name = `${label}.${process.pid}.${++started}.cpuprofile`;
  return ['--cpu-prof', `--cpu-prof-dir=${profileFolder}`, `--cpu-prof-name=${name}`];
}
