import type { NetworkInterfaceInfo } from 'node:os';
import { FEDERATION_PATH } from './address.js';
import { formatEndpoint, hostKindOf, withoutBrackets, type Endpoint } from './endpoint.js';

export interface Gateway {
  readonly host: string;
  readonly port: number;
  readonly secure: boolean;
  /** The host names that lead to it. They change with its certificate. */
  readonly names?: (() => readonly string[]) | undefined;
}

/** A peer keeps only a node's first addresses, so names must leave room for the rest. */
const NAMES_MAX = 4;

type Interfaces = readonly Pick<NetworkInterfaceInfo, 'address' | 'internal'>[];

/** The addresses at which others can reach these listeners and this gateway. */
export function advertisedAddresses(
  listeners: readonly Endpoint[],
  gateway: Gateway | undefined,
  interfaces: Interfaces,
): string[] {
  const endpoints =
    gateway === undefined
      ? listeners
      : [...namedEndpoints(gateway), ...listeners, ...gatewayEndpoints(gateway)];
  const expanded = endpoints.flatMap((endpoint) => expandWildcard(endpoint, interfaces));
  return [...new Set(expanded.map(formatEndpoint))];
}

function namedEndpoints(gateway: Gateway): Endpoint[] {
  const names = gateway.names?.().slice(0, NAMES_MAX) ?? [];
  return names.flatMap((host) => gatewayEndpoints({ ...gateway, host }));
}

function gatewayEndpoints(gateway: Gateway): Endpoint[] {
  const bare = withoutBrackets(gateway.host);
  // Unlike our own listeners, an HTTP server on :: takes IPv4 too.
  const hosts = bare === '::' ? ['0.0.0.0', '::'] : [bare];
  return hosts.map((host) => ({
    hostKind: hostKindOf(host),
    host,
    port: gateway.port,
    carrier: gateway.secure ? 'wss' : 'ws',
    path: FEDERATION_PATH,
  }));
}

/**
 * Replaces a wildcard host by the interface addresses of its family, loopback last. Link-local
 * ones are left out, since they mean nothing without a zone.
 */
function expandWildcard(endpoint: Endpoint, interfaces: Interfaces): Endpoint[] {
  if (endpoint.host !== '0.0.0.0' && endpoint.host !== '::') return [endpoint];
  return interfaces
    .filter(({ address }) => hostKindOf(address) === endpoint.hostKind)
    .filter(({ address }) => !/^(169\.254\.|fe[89ab].:)/i.test(address))
    .toSorted((a, b) => Number(a.internal) - Number(b.internal))
    .map(({ address }) => ({ ...endpoint, host: address }));
}
