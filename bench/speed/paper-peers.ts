// The peers' samples of the paper.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isolated } from '../harness/isolated.js';
import { millisecondsOf, type Timed, timed } from '../harness/measure.js';
import { scratchFolder } from '../harness/scratch.js';
import type { Patch } from '../inputs/patch.js';
import type { Trace } from '../inputs/traces.js';
import { loadAutomerge } from '../peers/automerge.js';
import { loadLoro } from '../peers/loro.js';
import { loadYjs } from '../peers/yjs.js';

const PEERS = { module: import.meta.url, isOurs: false };
const LIBRARIES = { Yjs: loadYjs, Loro: loadLoro, Automerge: loadAutomerge };

export type PeerName = keyof typeof LIBRARIES;

export interface SavedPaper {
  readonly ms: number;
  readonly peer: PeerName;
  readonly file: string;
  readonly bytes: number;
  /** It is kept beside the file, and not counted in its size. */
  readonly middleMark: unknown;
}

/** The final text from the disk, and then that of the middle revision. */
export interface Opening {
  readonly end: Timed<string>;
  readonly middle: Timed<string>;
}

export const replayOnPeer = isolated(
  { ...PEERS, label: 'paper-peer' },
  async (peer: PeerName, { patches, endContent }: Trace, middle: number): Promise<SavedPaper> => {
    const doc = (await LIBRARIES[peer]()).create();
    const replay = (part: readonly Patch[]): Promise<number> =>
      millisecondsOf(() => {
        for (const patch of part) doc.edit(patch);
      });
    const firstMs = await replay(patches.slice(0, middle));
    const middleMark = doc.mark();
    const secondMs = await replay(patches.slice(middle));
    assert(doc.text() === endContent, `${peer} has the wrong text`);

    const file = join(scratchFolder(), 'paper');
    const saved = doc.save();
    writeFileSync(file, saved);
    return { ms: firstMs + secondMs, peer, file, bytes: saved.length, middleMark };
  },
);

export const openOnPeer = isolated(
  { ...PEERS, label: 'paper-peer-open' },
  async ({ peer, file, middleMark }: SavedPaper): Promise<Opening> => {
    const library = await LIBRARIES[peer]();
    const start = performance.now();
    const doc = library.open(readFileSync(file));
    const text = doc.text();
    const end = { ms: performance.now() - start, result: text };
    return { end, middle: await timed(() => doc.textAt(middleMark)) };
  },
);
