// Where a local cluster's nodes listen and keep their files.
import { resolve } from 'node:path';

/** The fewest voters that tolerate a liar. */
export const NODE_NAMES = ['node1', 'node2', 'node3', 'node4'];
export const DEFAULT_FOLDER = 'data-cluster';
/** Leaves 8080 to a node that runs by itself. */
export const DEFAULT_PORT = 8081;
export const FIRST_PORT_MAX = 65_536 - NODE_NAMES.length;
export const HOST = '127.0.0.1';

export interface Place {
  readonly name: string;
  readonly port: number;
  readonly address: string;
  readonly url: string;
  readonly dataDir: string;
  readonly logFile: string;
}

export function placesIn(folder: string, firstPort: number): Place[] {
  return NODE_NAMES.map((name, index) => {
    const port = firstPort + index;
    const address = `${HOST}:${port}`;
    const dataDir = resolve(folder, name);
    return { name, port, address, url: `http://${address}`, dataDir, logFile: `${dataDir}.log` };
  });
}
