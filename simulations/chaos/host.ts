import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { CallError, type Port } from '../../src/cli/port.js';
import { RemoteNode } from '../../src/cli/remote-node.js';
import type { HttpAnswer, HttpRequest, Role, Site } from '../clients/site.js';
import type { Proxy } from './proxy.js';

const MAIN = fileURLToPath(new URL('../../src/cli/main.js', import.meta.url));
const HEALTH_TIMEOUT_MS = 5000;
const HTTP_TIMEOUT_MS = 30_000;

export interface HostOptions {
  readonly name: string;
  readonly dataDir: string;
  readonly flags: readonly string[];
  /** The proxies through which the other nodes reach it. */
  readonly doors: readonly Proxy[];
  /** Told if the node logs an error, or ends without being told to. */
  readonly failed: (how: string) => void;
}

/** A real node: a process with libp2p and LevelDB. Its log is kept beside its data directory. */
export class Host implements Site {
  readonly name: string;
  private child: ChildProcess | undefined;
  private url: string | undefined;

  constructor(private readonly options: HostOptions) {
    this.name = options.name;
  }

  visit<T>(task: (port: Port) => Promise<T>, role: Role = 'operator'): Promise<T> {
    const { url } = this;
    if (url === undefined) return Promise.reject(new CallError(`${this.name} is down`));
    return RemoteNode.use(
      role === 'operator' ? { url, dataDir: this.options.dataDir } : { url },
      task,
    );
  }

  async http({ url: path, ...init }: HttpRequest): Promise<HttpAnswer> {
    if (this.url === undefined) throw new CallError(`${this.name} is down`);
    try {
      const response = await fetch(this.url + path, {
        ...init,
        signal: AbortSignal.timeout(HTTP_TIMEOUT_MS),
      });
      return { status: response.status, json: await response.text() };
    } catch (cause) {
      throw new CallError(`${this.name} does not answer`, { cause });
    }
  }

  async digest(): Promise<string | undefined> {
    if (this.url === undefined) return undefined;
    const signal = AbortSignal.timeout(HEALTH_TIMEOUT_MS);
    const health = await fetch(`${this.url}/health`, { signal }).then(
      (response) => response.json(),
      () => undefined,
    );
    return (health as { digest: string } | undefined)?.digest;
  }

  async start(): Promise<void> {
    const { dataDir, flags, doors, failed } = this.options;
    const child = spawn(process.execPath, [MAIN, 'run', '127.0.0.1:0', dataDir, ...flags]);
    this.child = child;
    createInterface({ input: child.stderr }).on('line', (line) => {
      appendFileSync(`${dataDir}.log`, `${line}\n`);
      if (line.includes('"level":"error"')) failed(line);
    });
    const exited = once(child, 'close').then(() => {
      if (this.child === child) failed('it ended by itself');
      return [];
    });
    const [url] = (await Promise.race([once(child.stdout, 'data'), exited])) as [Buffer?];
    if (this.child !== child || url === undefined) return;
    this.url = url.toString().trim();
    for (const door of doors) door.target = Number(new URL(this.url).port);
  }

  signal(signal: 'SIGSTOP' | 'SIGCONT'): void {
    this.child?.kill(signal);
  }

  /** Nothing is sent to its port after this, since another program may be given that. */
  async end(signal: 'SIGKILL' | 'SIGTERM'): Promise<void> {
    const { child } = this;
    this.child = this.url = undefined;
    for (const door of this.options.doors) door.target = undefined;
    if (child?.kill(signal) === true) await once(child, 'close');
  }

  /** What `xudanu verify` finds wrong with the stopped node, if anything. */
  async verify(): Promise<string | undefined> {
    const child = spawn(process.execPath, [MAIN, 'verify', this.options.dataDir], {
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    let complaint = '';
    child.stderr.on('data', (data: Buffer) => (complaint += data.toString()));
    const [code] = (await once(child, 'close')) as [number | null];
    return code === 0 ? undefined : complaint.trim();
  }
}
