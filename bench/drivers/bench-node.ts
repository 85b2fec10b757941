import { pino } from 'pino';
import { decodeInvite } from '../../src/federation/invite-token.js';
import { Node } from '../../src/node/node.js';
import { LINK_LIMITS } from '../../src/runtime/limits.js';
import { systemClock, systemRandom } from '../../src/runtime/system.js';
import { newSecretKey, openDataDirectory } from '../../src/storage/data-directory.js';
import type { LevelStore } from '../../src/storage/level-store.js';
import { Libp2pNetwork } from '../../transport/libp2p-network.js';
import { until } from '../harness/until.js';
import { opsOf, type Patch } from '../inputs/patch.js';
import { workText } from '../inputs/prose.js';

export const showsAll = (): boolean => true;

const SESSION = 1;
const WRITES_PER_FLUSH = 1000;
const INVITE_SECONDS = 3600;
const LEVEL_POLL_MS = 1;

interface Networking {
  /** A TCP port of 127.0.0.1, or 0 for any. Without one it listens nowhere. */
  readonly port?: number;
  readonly invite?: string;
}

export function loopbackAddress(port: number): string {
  return `/ip4/127.0.0.1/tcp/${port}`;
}

/** A production node on LevelDB, called directly. */
export class BenchNode {
  private constructor(
    readonly node: Node,
    readonly store: LevelStore,
    /** When `Node.start` was called, by `performance.now()`. */
    readonly startedAt: number,
  ) {}

  static async start(folder: string, { port, invite }: Networking = {}): Promise<BenchNode> {
    const { store, secretKey } = await openDataDirectory(folder, { create: true });
    const listen = port === undefined ? [] : [loopbackAddress(port)];
    const startedAt = performance.now();
    const node = await Node.start({
      secretKey,
      nextKey: newSecretKey,
      store,
      network: new Libp2pNetwork({ secretKey, listen, announce: [], limits: LINK_LIMITS }),
      clock: systemClock,
      random: systemRandom,
      log: pino({ level: 'warn' }, process.stderr),
      peers: [],
      invite: invite === undefined ? undefined : decodeInvite(invite),
    });
    return new BenchNode(node, store, startedAt);
  }

  async invite(): Promise<string> {
    const { token } = this.node.operator.invite(INVITE_SECONDS);
    await this.node.settled();
    return token;
  }

  /** Waits until it has the other's digest, and has flushed all of that. */
  async levelWith({ node: other }: BenchNode): Promise<void> {
    const isLevel = (): boolean => this.node.status().digest === other.status().digest;
    await until('two nodes are level', LEVEL_POLL_MS, isLevel);
    await this.node.settled();
  }

  /** Creates the first works of the generated library, and gives their ids in order. */
  async stock(count: number): Promise<number[]> {
    const ids: number[] = [];
    const indexes = Array.from({ length: count }, (_, index) => index);
    await this.each(indexes, (index) =>
      ids.push(this.node.editor.create(SESSION, workText(index))),
    );
    return ids;
  }

  /** Creates a work, and grabs it. */
  create(text: string): number {
    const id = this.node.editor.create(SESSION, text);
    this.node.grabs.grab(this.node.reader.subjectOf(id), SESSION);
    return id;
  }

  /** Makes each patch a revision, and waits until all are flushed. */
  edit(id: number, patches: readonly Patch[]): Promise<void> {
    return this.each(patches, (patch) => this.node.editor.reviseDelta(SESSION, id, opsOf(patch)));
  }

  /** Likewise, on a branch that starts at a version. */
  editFrom(id: number, base: string, patches: readonly Patch[]): Promise<void> {
    const { editor, reader } = this.node;
    let version = base;
    return this.each(patches, (patch) => {
      version = reader.version(id, editor.mergeDelta(SESSION, id, version, opsOf(patch)));
    });
  }

  resolveAll(id: number, text: string): Promise<void> {
    const { editor, reader } = this.node;
    const conflicts = reader.conflicts(id, 0, Infinity);
    return this.each(conflicts, (conflict) =>
      editor.resolve(SESSION, id, { conflictId: conflict.id, text }),
    );
  }

  /** Waits for the index of shared text, as any search does, and for snapshots. */
  async indexed(): Promise<void> {
    await this.node.hypertext.transcluders.ofWhole(0, showsAll);
    await this.node.snapshots.catchUp();
    await this.node.settled();
  }

  async bytesUnder(prefix: string): Promise<number> {
    let bytes = 0;
    for await (const [key, value] of this.store.scan({ prefix }))
      bytes += key.length + value.length;
    return bytes;
  }

  async stop(): Promise<void> {
    await this.node.stop();
    await this.store.close();
  }

  private async each<T>(items: readonly T[], write: (item: T) => unknown): Promise<void> {
    for (const [index, item] of items.entries()) {
      write(item);
      if ((index + 1) % WRITES_PER_FLUSH === 0) await this.node.settled();
    }
    await this.node.settled();
  }
}
