// Replication of an event log between two OrbitDB nodes, in one process, over libp2p.
import assert from 'node:assert/strict';
import { type EventEmitter, once } from 'node:events';
import { isolated } from '../harness/isolated.js';
import { timed } from '../harness/measure.js';
import { scratchFolder } from '../harness/scratch.js';
import type { Patch } from '../inputs/patch.js';
import { type Ipfs, startIpfs } from './helia.js';
import { loadPeer } from './installation.js';

interface EventLog {
  readonly address: string;
  readonly events: EventEmitter;
  add(value: Patch): Promise<string>;
  all(): Promise<{ value: Patch }[]>;
}

interface Orbit {
  readonly ipfs: Ipfs;
  open(nameOrAddress: string): Promise<EventLog>;
}

interface OrbitModule {
  readonly createOrbitDB: (options: { ipfs: Ipfs; directory: string }) => Promise<Orbit>;
}

/** Gives the milliseconds from an empty node's dial until it has every patch, each an entry. */
export const catchUpOrbitDb = isolated(
  { module: import.meta.url, label: 'orbitdb', isOurs: false },
  async (patches: readonly Patch[]) => {
    const [source, target] = [await startOrbit(), await startOrbit()];
    const log = await source.open('edits');
    for (const patch of patches) await log.add(patch);

    const { ms, result: copy } = await timed(async () => {
      await target.ipfs.libp2p.dial(source.ipfs.libp2p.getMultiaddrs());
      const opened = await target.open(log.address);
      // The one head is announced once all that it follows has been fetched and verified.
      await once(opened.events, 'update');
      return opened;
    });
    const values = (await copy.all()).map(({ value }) => value);
    assert.deepEqual(values, patches);
    return ms;
  },
);

async function startOrbit(): Promise<Orbit> {
  const { createOrbitDB } = await loadPeer<OrbitModule>('@orbitdb/core');
  return createOrbitDB({ ipfs: await startIpfs(scratchFolder()), directory: scratchFolder() });
}
