// The peers are no dependency of the project, so they are installed when a benchmark needs them.
import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** In the source tree, as seen from dist/. */
export const PEERS_FOLDER = new URL('../../../bench/peers/', import.meta.url);

const LOCK = new URL('package-lock.json', PEERS_FOLDER);
const INSTALLED_LOCK = new URL('node_modules/.installed-lock.json', PEERS_FOLDER);
const MEASURED = [
  'yjs',
  'loro-crdt',
  '@automerge/automerge',
  'y-websocket',
  'y-leveldb',
  'pouchdb',
  '@orbitdb/core',
];

export function installPeers(): void {
  if (existsSync(INSTALLED_LOCK) && readFileSync(INSTALLED_LOCK).equals(readFileSync(LOCK))) return;
  process.stderr.write('  installing the peers under bench/peers\n');
  const { status } = spawnSync('npm', ['ci', '--no-audit', '--no-fund', '--loglevel=error'], {
    cwd: fileURLToPath(PEERS_FOLDER),
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) throw new Error('npm ci failed in bench/peers');
  copyFileSync(LOCK, INSTALLED_LOCK);
}

/** The caller declares the part of the package that it uses. */
export async function loadPeer<Module>(name: string): Promise<Module> {
  const loader = new URL('load.js', PEERS_FOLDER).href;
  const { load } = (await import(loader)) as typeof import('./load.js');
  return (await load(name)) as Module;
}

/** The manifest pins them exactly. */
export function peerVersions(): Record<string, string> {
  const json = readFileSync(new URL('package.json', PEERS_FOLDER), 'utf8');
  const { dependencies } = JSON.parse(json) as { dependencies: Record<string, string> };
  const pinned = Object.entries(dependencies);
  return Object.fromEntries(pinned.filter(([name]) => MEASURED.includes(name)));
}
