import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { RemoteNode } from '../src/cli/remote-node.js';
import type { Status } from '../src/gateway/protocol/federation-shapes.js';

const MAIN = fileURLToPath(new URL('../src/cli/main.js', import.meta.url));

/** The built program, on loopback. */
export class NodeProcess {
  private child: ChildProcess | undefined;

  constructor(readonly dataDir: string) {}

  /** Returns its URL. */
  async start(...flags: string[]): Promise<string> {
    const args = [MAIN, 'run', '127.0.0.1:0', this.dataDir, ...flags];
    const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'ignore'] });
    this.child = child;
    return String(await once(child.stdout, 'data')).trim();
  }

  status(): Promise<Status> {
    return RemoteNode.use(this, (node) => node.call('federation_status'));
  }

  async kill(): Promise<void> {
    if (this.child?.kill('SIGKILL') === true) await once(this.child, 'exit');
    this.child = undefined;
  }
}
