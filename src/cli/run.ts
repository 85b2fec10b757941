import { lookup } from 'node:dns/promises';
import { destination, pino, stdTimeFunctions } from 'pino';
import { peerIdOf } from '../../transport/address.js';
import { Gateway } from '../gateway/gateway.js';
import { DecodeError } from '../ledger/bytes.js';
import type { NodeOptions } from '../node/node.js';
import { type Log, messageOf } from '../runtime/log.js';
import { newSecretKey, openDataDirectory } from '../storage/data-directory.js';
import { MemoryStore } from '../storage/memory-store.js';
import { DamageError } from '../storage/store.js';
import { formatAddress, type GatewayAddress, parseRunArguments } from './gateway-address.js';
import { interruption } from './interruption.js';
import { startNode } from './start-node.js';
import { VERSION } from './version.js';

const STANDARD_ERROR = 2;

const LISTEN_FAILURES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'permission denied',
  EADDRNOTAVAIL: 'that address is not one of this machine',
  ENOTFOUND: 'no such host',
};

export interface RunFlags {
  readonly peer?: NodeOptions['peers'];
  readonly federationMode?: NodeOptions['mode'];
  readonly name?: string;
  readonly p2pListen?: readonly string[];
  readonly p2pAnnounce?: readonly string[];
}

type Home = Pick<NodeOptions, 'store' | 'secretKey'>;

export async function run(
  first: string | undefined,
  second: string | undefined,
  flags: RunFlags,
): Promise<void> {
  const { address, dataDir } = parseRunArguments(first, second);
  const interrupted = interruption();
  const home: Home =
    dataDir === undefined
      ? { store: new MemoryStore(), secretKey: newSecretKey() }
      : await openDataDirectory(dataDir, { create: true });
  try {
    await serve({ address, dataDir, home, flags, interrupted });
  } catch (error) {
    if (!(error instanceof DamageError || error instanceof DecodeError)) throw error;
    const advice = 'xudanu verify lists what is wrong';
    throw new Error(`${dataDir ?? 'the store'} is damaged (${error.message}); ${advice}`, {
      cause: error,
    });
  } finally {
    await home.store.close();
  }
}

interface Serving {
  readonly address: GatewayAddress;
  readonly dataDir: string | undefined;
  readonly home: Home;
  readonly flags: RunFlags;
  readonly interrupted: Promise<unknown>;
}

async function serve({ address, dataDir, home, flags, interrupted }: Serving): Promise<void> {
  const log = logOf(flags.name);
  const gateway = new Gateway(VERSION, log);
  try {
    const bound = await listen(gateway, address);
    const { node, network } = await startNode({
      ...home,
      log,
      gateway: bound,
      peers: flags.peer ?? [],
      mode: flags.federationMode,
      listen: flags.p2pListen,
      announce: flags.p2pAnnounce ?? [],
    });
    gateway.serve(node, (request, stream, head) => network.acceptUpgrade(request, stream, head));

    process.stdout.write(`http://${formatAddress({ ...address, port: bound.port })}\n`);
    const addresses = network.addresses().map((at) => `${at}/p2p/${peerIdOf(node.id)}`);
    log.info({ node_id: node.id, mode: node.status().mode, addresses }, 'serving');
    if (dataDir === undefined) log.warn({}, 'running in memory: nothing is kept after it stops');

    let failure: { error: unknown } | undefined;
    const failed = node.failure.then((error) => (failure = { error }));
    await Promise.race([interrupted, failed]);
    await gateway.closeClients();
    await node.stop();
    if (failure !== undefined) throw asStoreFailure(failure.error);
    log.info({}, 'stopped');
  } finally {
    await gateway.close();
  }
}

function asStoreFailure(error: unknown): unknown {
  if (error instanceof DamageError) return error;
  const safety = 'all that was acknowledged is on disk';
  return new Error(`stopped, because a write failed: ${messageOf(error)}; ${safety}`);
}

async function listen(
  gateway: Gateway,
  address: GatewayAddress,
): Promise<{ ip: string; port: number }> {
  try {
    const { address: ip } = await lookup(address.host, { verbatim: false });
    return { ip, port: await gateway.listen(ip, address.port) };
  } catch (error) {
    const cause = LISTEN_FAILURES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw new Error(`cannot listen on ${formatAddress(address)}: ${cause}`, { cause: error });
  }
}

function logOf(name: string | undefined): Log {
  return pino(
    {
      base: name === undefined ? null : { name },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
    },
    destination({ fd: STANDARD_ERROR, sync: true }),
  );
}
