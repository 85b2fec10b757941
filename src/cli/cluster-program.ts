import { type Command, InvalidArgumentError } from 'commander';
import type { ClusterFlags } from './cluster/cluster.js';
import { DEFAULT_FOLDER, DEFAULT_PORT, FIRST_PORT_MAX } from './cluster/layout.js';

export function addClusterCommand(xudanu: Command): void {
  xudanu
    .command('cluster')
    .description('run four voters on this machine until Ctrl-C or SIGTERM')
    .argument(
      '[dir]',
      "holds the nodes' data and logs; resumed if it has a cluster",
      DEFAULT_FOLDER,
    )
    .option(
      '--port <n>',
      `the first of four ports in a row (default: as last time, or ${DEFAULT_PORT})`,
      parsePort,
    )
    .option('--json', 'print the nodes as one line of JSON')
    .action(async (folder: string, flags: ClusterFlags) =>
      (await import('./cluster/cluster.js')).cluster(folder, flags),
    );
}

function parsePort(text: string): number {
  const port = Number(text);
  if (/^\d+$/.test(text) && port >= 1 && port <= FIRST_PORT_MAX) return port;
  throw new InvalidArgumentError(`expected a whole number from 1 to ${FIRST_PORT_MAX}`);
}
