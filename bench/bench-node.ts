import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pino } from 'pino';
import type { DeltaOp } from '../src/content/delta.js';
import { Node } from '../src/node/node.js';
import { LINK_LIMITS } from '../src/runtime/limits.js';
import { systemClock, systemRandom } from '../src/runtime/system.js';
import { newSecretKey, openDataDirectory } from '../src/storage/data-directory.js';
import type { Store } from '../src/storage/store.js';
import { Libp2pNetwork } from '../transport/libp2p-network.js';

export const showsAll = (): boolean => true;

const SESSION = 1;
const EDITS_PER_FLUSH = 1000;

/** A position, how many code points to delete there, and what to insert. */
export type Patch = readonly [number, number, string];

export async function inScratchFolder<T>(use: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'xudanu-bench-'));
  return use(folder).finally(() => rm(folder, { recursive: true, force: true }));
}

/** A production node on LevelDB, called directly. It listens nowhere. */
export class BenchNode {
  private constructor(
    readonly node: Node,
    readonly store: Store,
  ) {}

  static async start(folder: string): Promise<BenchNode> {
    const { store, secretKey } = await openDataDirectory(folder, { create: true });
    const network = new Libp2pNetwork({ secretKey, listen: [], announce: [], limits: LINK_LIMITS });
    const log = pino({ level: 'warn' });
    const world = { network, clock: systemClock, random: systemRandom, log };
    return new BenchNode(
      await Node.start({ secretKey, nextKey: newSecretKey, store, peers: [], ...world }),
      store,
    );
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

  /** Any search waits until all that was written is indexed. */
  async indexed(): Promise<void> {
    await this.node.hypertext.transcluders.ofWhole(0, showsAll);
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
      if ((index + 1) % EDITS_PER_FLUSH === 0) await this.node.settled();
    }
    await this.node.settled();
  }
}

function opsOf([position, deleted, text]: Patch): DeltaOp[] {
  return [
    { type: 'retain', count: position },
    { type: 'delete', count: deleted },
    { type: 'insert', text },
  ];
}
