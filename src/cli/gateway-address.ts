import { isIPv6 } from 'node:net';
import { variable } from './environment.js';

export const DEFAULT_ADDRESS = '127.0.0.1:8080';
const PORT_MAX = 65_535;

export interface GatewayAddress {
  /** A name or an IP address, without brackets. */
  readonly host: string;
  readonly port: number;
}

/** Reads `run`'s two arguments. A lone one that looks like a path is the data directory. */
export function parseRunArguments(
  first: string | undefined,
  second: string | undefined,
): { address: GatewayAddress; dataDir: string | undefined } {
  const isPath = first !== undefined && /^\.|[/\\]/.test(first) && !first.includes('://');
  const [address, dataDir] = isPath && second === undefined ? [undefined, first] : [first, second];
  if (dataDir === '') throw new Error('the data directory is an empty string');
  return {
    address: parse(address ?? variable('ADDR') ?? DEFAULT_ADDRESS),
    dataDir: dataDir ?? variable('DATA_DIR'),
  };
}

export function formatAddress({ host, port }: GatewayAddress): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

function parse(text: string): GatewayAddress {
  const [, bracketed, plain, digits] = /^(?:\[(.+)\]|([\w.-]+)):(\d{1,5})$/.exec(text) ?? [];
  const host = bracketed !== undefined && isIPv6(bracketed) ? bracketed : plain;
  const port = Number(digits);
  if (host !== undefined && port <= PORT_MAX) return { host, port };
  throw new Error(
    `${JSON.stringify(text)} is not an address to listen on; give host:port, as in ${DEFAULT_ADDRESS}`,
  );
}
