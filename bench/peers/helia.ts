// IPFS for OrbitDB. The `helia` package's defaults dial public hosts, so this is put together from
// its parts: one TCP listener on loopback, no routers, no discovery, and blocks by bitswap alone.
import '../../transport/polyfills.js';
import { loadPeer } from './installation.js';

export interface Ipfs {
  readonly libp2p: {
    getMultiaddrs(): unknown[];
    dial(addresses: unknown[]): Promise<unknown>;
  };
  start(): Promise<void>;
}

type Factory = (options?: object) => unknown;
type Constructor<Made = unknown> = new (argument?: unknown) => Made;

export async function startIpfs(folder: string): Promise<Ipfs> {
  const Helia = await part<Constructor<Ipfs>>('@helia/utils', 'Helia');
  const LevelBlockstore = await part<Constructor>('blockstore-level', 'LevelBlockstore');
  const MemoryDatastore = await part<Constructor>('datastore-core', 'MemoryDatastore');
  const ipfs = new Helia({
    libp2p: await createLibp2p(),
    blockstore: new LevelBlockstore(folder),
    datastore: new MemoryDatastore(),
    blockBrokers: [await made('@helia/block-brokers', 'bitswap')],
    routers: [],
  });
  await ipfs.start();
  return ipfs;
}

async function createLibp2p(): Promise<unknown> {
  const gossip = { allowPublishToZeroTopicPeers: true };
  return made('libp2p', 'createLibp2p', {
    // Helia starts it, once bitswap is there to hear of its peers.
    start: false,
    addresses: { listen: ['/ip4/127.0.0.1/tcp/0'] },
    transports: [await made('@libp2p/tcp', 'tcp')],
    connectionEncrypters: [await made('@chainsafe/libp2p-noise', 'noise')],
    streamMuxers: [await made('@chainsafe/libp2p-yamux', 'yamux')],
    services: {
      identify: await made('@libp2p/identify', 'identify'),
      pubsub: await made('@chainsafe/libp2p-gossipsub', 'gossipsub', gossip),
    },
  });
}

async function part<Part>(name: string, exported: string): Promise<Part> {
  return (await loadPeer<Record<string, unknown>>(name))[exported] as Part;
}

async function made(name: string, factory: string, options?: object): Promise<unknown> {
  return (await part<Factory>(name, factory))(options);
}
