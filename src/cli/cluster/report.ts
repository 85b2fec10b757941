// What `cluster` prints.
import { relative, sep } from 'node:path';
import { quoted } from '../shell.js';
import type { Place } from './layout.js';
import type { Health } from './local-node.js';

export interface RunningNode {
  readonly place: Place;
  readonly pid: number | undefined;
  readonly health: Health;
}

export function nodesAsJson(nodes: readonly RunningNode[]): string {
  const listed = nodes.map(({ place, pid, health }) => ({
    name: place.name,
    url: place.url,
    role: health.role,
    node_id: health.node_id,
    pid,
    data_dir: place.dataDir,
    log: place.logFile,
  }));
  return `${JSON.stringify({ nodes: listed })}\n`;
}

export function nodesAsText(nodes: readonly RunningNode[]): string {
  const rows = nodes.map(({ place, pid, health }) =>
    [place.name, place.url, health.role, `pid ${pid ?? '?'}`, dataDirFlag(place)].join('  '),
  );
  const examples = nodes
    .slice(0, 1)
    .map(({ place }) => `  ${programName()} federation status ${dataDirFlag(place)}`);
  return [
    ...rows,
    '',
    "Open any of the URLs in a browser. In another terminal, give a command a node's --data-dir:",
    ...examples,
    "Each node's log is beside its directory. Ctrl-C stops them all, and keeps their data.",
    '',
  ].join('\n');
}

export function lossAsText({ name, address, dataDir }: Place, cause: string): string {
  const restart = `${programName()} run ${address} ${typed(dataDir)} --name ${name}`;
  return `${name} is down: ${cause}. To bring it back: ${restart}\n`;
}

function dataDirFlag({ dataDir }: Place): string {
  return `--data-dir ${typed(dataDir)}`;
}

/** Short if it lies under the working directory, and never to be taken for a flag. */
function typed(path: string): string {
  const isBelow = path.startsWith(process.cwd() + sep);
  return quoted(isBelow ? `.${sep}${relative('.', path)}` : path);
}

/** In a clone, the program is not on the PATH. */
function programName(): string {
  if (process.env['npm_command'] === 'exec') return 'npx xudanu';
  return process.env['npm_package_name'] === 'xudanu' ? 'npm run xudanu --' : 'xudanu';
}
