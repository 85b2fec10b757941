import { defaultListenAddresses } from '../../transport/address.js';
import { Libp2pNetwork, ListenError } from '../../transport/libp2p-network.js';
import { Node, type NodeOptions } from '../node/node.js';
import { LINK_LIMITS } from '../runtime/limits.js';
import { systemClock, systemRandom } from '../runtime/system.js';
import { SETTINGS_PREFIX } from '../storage/settings.js';
import type { Store } from '../storage/store.js';
import type { BoundGateway } from './bound-gateway.js';

const LISTENING_KEY = `${SETTINGS_PREFIX}listening`;

export interface StartOptions extends Omit<NodeOptions, 'network' | 'clock' | 'random'> {
  readonly gateway: BoundGateway;
  /** If absent, free ports of the gateway's host, and the same ones on later runs. */
  readonly listen: readonly string[] | undefined;
  readonly announce: readonly string[];
}

export interface StartedNode {
  readonly node: Node;
  readonly network: Libp2pNetwork;
}

interface Listening {
  readonly ip: string;
  readonly addresses: readonly string[];
}

/** Starts a node on the real clock and network. */
export async function startNode(options: StartOptions): Promise<StartedNode> {
  const { store, gateway, listen, log } = options;
  if (options.isReadOnly === true) return startOn([], options);
  if (listen !== undefined) return startOn(listen, options);

  const last = lastListening(store);
  if (last?.ip === gateway.ip) {
    try {
      return await startOn(last.addresses, options);
    } catch (error) {
      if (!(error instanceof ListenError)) throw error;
      log.warn({ cause: error.message }, 'the last ports for libp2p are taken; choosing others');
    }
  }
  const started = await startOn(defaultListenAddresses(gateway.ip), options);
  const listening: Listening = { ip: gateway.ip, addresses: started.network.listening() };
  try {
    await store.write(new Map([[LISTENING_KEY, Buffer.from(JSON.stringify(listening))]]));
  } catch (error) {
    await started.node.stop();
    throw error;
  }
  return started;
}

async function startOn(listen: readonly string[], options: StartOptions): Promise<StartedNode> {
  const { secretKey, announce, gateway } = options;
  const network = new Libp2pNetwork({
    secretKey,
    listen,
    announce,
    gateway: { ...gateway, host: gateway.ip, secure: gateway.scheme === 'https' },
    limits: LINK_LIMITS,
  });
  const node = await Node.start({ ...options, network, clock: systemClock, random: systemRandom });
  return { node, network };
}

function lastListening(store: Store): Listening | undefined {
  const bytes = store.get(LISTENING_KEY);
  return bytes && (JSON.parse(Buffer.from(bytes).toString()) as Listening);
}
