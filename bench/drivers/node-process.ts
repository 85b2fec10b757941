import { RemoteNode } from '../../src/cli/remote-node.js';
import type { Status } from '../../src/gateway/protocol/federation-shapes.js';
import { present } from '../../src/runtime/invariant.js';
import { Child } from '../harness/child.js';
import { scratchFolder } from '../harness/scratch.js';
import { until } from '../harness/until.js';
import { SocketClient } from './socket-client.js';

const MAIN = new URL('../../src/cli/main.js', import.meta.url);
const POLL_MS = 20;

/** Starts a command of the built program. */
export function xudanu(label: string, args: readonly string[]): Child {
  // The program reads flags from these, and they could lead it off loopback.
  const kept = Object.entries(process.env).filter(([name]) => !name.startsWith('XUDANU_'));
  return new Child({ label, script: MAIN, args, env: Object.fromEntries(kept), isOurs: true });
}

/** `xudanu run`, on loopback. */
export class NodeProcess {
  /** When it last printed its URL, by `performance.now()`. */
  servingSince = NaN;
  private child: Child | undefined;
  private address: string | undefined;

  constructor(
    private readonly label: string,
    readonly dataDir = scratchFolder(),
  ) {}

  get url(): string {
    return present(this.address);
  }

  get pid(): number {
    return present(this.child?.process.pid);
  }

  async start(...flags: string[]): Promise<this> {
    const args = ['run', '127.0.0.1:0', this.dataDir, '--log-level', 'error', ...flags];
    this.child = xudanu(this.label, args);
    this.address = await this.child.line(/^http/);
    this.servingSince = performance.now();
    return this;
  }

  /** Starts it with another's invite, and waits until it is a member. */
  async join(voter: NodeProcess): Promise<this> {
    const { token } = await voter.asOperator((node) => node.call('federation_invite'));
    await this.start('--invite', token);
    await until('a node has joined', POLL_MS, async () => (await this.status()).role === 'replica');
    return this;
  }

  levelWith(other: NodeProcess): Promise<void> {
    const isLevel = async (): Promise<boolean> => (await this.digest()) === (await other.digest());
    return until('two nodes are level', POLL_MS, isLevel);
  }

  connect(): Promise<SocketClient> {
    return SocketClient.connect(this.url);
  }

  asOperator<Result>(task: (node: RemoteNode) => Promise<Result>): Promise<Result> {
    return RemoteNode.use({ dataDir: this.dataDir }, task);
  }

  status(): Promise<Status> {
    return this.asOperator((node) => node.call('federation_status'));
  }

  async stop(): Promise<void> {
    const child = present(this.child);
    await child.stop();
    if ((await child.ended) !== 0) throw await child.failure();
  }

  /** A crash. It leaves no profile. */
  kill(): Promise<void> {
    return present(this.child).stop('SIGKILL');
  }

  private async digest(): Promise<string> {
    const response = await fetch(`${this.url}/health`);
    return present(((await response.json()) as { digest?: string }).digest);
  }
}
