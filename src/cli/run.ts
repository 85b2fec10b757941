import { lookup } from 'node:dns/promises';
import { setTimeout as pause } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { peerIdOf } from '../../transport/address.js';
import { decodeInvite, type Invite } from '../federation/invite-token.js';
import { Gateway } from '../gateway/gateway.js';
import { StaticFolder } from '../gateway/http/static-folder.js';
import type { PublicAccess } from '../gateway/visitor.js';
import { DecodeError } from '../ledger/bytes.js';
import type { Node, NodeOptions } from '../node/node.js';
import { type Log, messageOf } from '../runtime/log.js';
import { DamageError, DiskFullError } from '../storage/store.js';
import { boundGateway } from './bound-gateway.js';
import { CertificateFiles, type TlsFlags } from './certificate-files.js';
import { formatAddress, type GatewayAddress, parseRunArguments } from './gateway-address.js';
import { Home } from './home.js';
import { interruption } from './interruption.js';
import { type LogFlags, logOf } from './log.js';
import { keepSecretsPrivate } from './secret-files.js';
import { quoted } from './shell.js';
import { startNode } from './start-node.js';
import { VERSION } from './version.js';
import { clearWhereabouts, leaveWhereabouts } from './whereabouts.js';

/** After a change of key: time to answer the command, and for peers to fetch the decision. */
const HANDOVER_MS = 250;

/** On a large machine the engine would let garbage grow to three times what is in use. */
const HEAP_GROWTH_PERCENT = 60;

const LISTEN_FAILURES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'the port is in use',
  EACCES: 'permission denied',
  EADDRNOTAVAIL: 'that address is not one of this machine',
  ENOTFOUND: 'no such host',
};

export interface RunFlags extends TlsFlags, LogFlags {
  readonly peer?: NodeOptions['peers'];
  readonly federationMode?: NodeOptions['mode'];
  readonly invite?: string;
  readonly staticDir?: string;
  readonly public?: PublicAccess;
  readonly allowOrigin?: readonly string[];
  readonly p2pListen?: readonly string[];
  readonly p2pAnnounce?: readonly string[];
}

export async function run(
  first: string | undefined,
  second: string | undefined,
  flags: RunFlags,
): Promise<void> {
  const { address, dataDir } = parseRunArguments(first, second);
  const invite = flags.invite === undefined ? undefined : decodeInvite(flags.invite);
  setFlagsFromString(`--heap-growing-percent=${HEAP_GROWTH_PERCENT}`);
  const interrupted = interruption();
  const log = logOf(flags);
  const certificate = CertificateFiles.follow(flags, log);
  process.stdout.on('error', (error) =>
    log.warn({ cause: messageOf(error) }, 'cannot print the URL'),
  );
  const { staticDir } = flags;
  const site = staticDir === undefined ? undefined : await StaticFolder.open(staticDir);
  const home = await Home.open(dataDir);
  try {
    if (dataDir !== undefined) keepSecretsPrivate(dataDir, log);
    if (home.folder !== undefined) await site?.checkApartFrom(home.folder);
    const serving = { address, home, site, certificate, flags, invite, log, interrupted };
    await serveUntilStopped(serving);
    log.info({}, 'stopped');
  } catch (error) {
    if (!(error instanceof DamageError || error instanceof DecodeError)) throw error;
    const advice = 'xudanu verify --repair mends it';
    throw new Error(`${dataDir ?? 'the store'} is damaged (${error.message}); ${advice}`, {
      cause: error,
    });
  } finally {
    if (home.folder !== undefined) clearWhereabouts(home.folder);
    await home.close();
  }
}

interface Serving {
  readonly address: GatewayAddress;
  readonly home: Home;
  readonly site: StaticFolder | undefined;
  readonly certificate: CertificateFiles | undefined;
  readonly flags: RunFlags;
  readonly invite: Invite | undefined;
  readonly log: Log;
  readonly interrupted: Promise<unknown>;
}

type Ending = 'stopped' | 'rekeyed' | 'disk-full' | 'room-returned';

/** What passes from one node of this process to the next. */
interface Course {
  /** The gateway's, once its URL has been printed. */
  port: number | undefined;
  isReadOnly: boolean;
}

/** The node starts over on the same port: under a new key, or from what a full disk holds. */
async function serveUntilStopped(serving: Serving): Promise<void> {
  const { home, log, interrupted } = serving;
  const course: Course = { port: undefined, isReadOnly: false };
  for (;;) {
    const ending = await serve(serving, course);
    if (ending === 'stopped') return;
    course.isReadOnly = ending === 'disk-full';
    if (ending === 'rekeyed') home.adoptNextKey();
    while (ending === 'room-returned' && !(await home.reopenStore())) {
      log.warn({}, 'the disk is full again, and the store cannot open until there is room');
      if (await Promise.race([interrupted.then(() => true), home.roomReturned()])) return;
    }
  }
}

async function serve(serving: Serving, course: Course): Promise<Ending> {
  const { port: lastPort, isReadOnly } = course;
  const { address, home, flags, invite, log, interrupted } = serving;
  const { store, secretKey, folder } = home;
  const token = home.token();
  const gateway = new Gateway({
    version: VERSION,
    log,
    staticFolder: serving.site,
    publicAccess: flags.public,
    certificate: serving.certificate,
    allowedOrigins: flags.allowOrigin,
  });
  try {
    const listening = await listen(gateway, { ...address, port: lastPort ?? address.port });
    const bound = boundGateway(listening, address.host, serving.certificate);
    const { node, network } = await startNode({
      ...{ store, secretKey, nextKey: () => home.nextKey(), log, gateway: bound },
      ...{ peers: flags.peer ?? [], mode: flags.federationMode, invite, name: flags.name },
      ...{ listen: flags.p2pListen, announce: flags.p2pAnnounce ?? [] },
      commandFlags: folder && ` --data-dir ${quoted(folder)}`,
      isReadOnly,
    });
    try {
      const sessions = gateway.serve(node, token, (...upgrade) =>
        network.acceptUpgrade(...upgrade),
      );
      try {
        if (folder !== undefined) leaveWhereabouts(folder, bound, node.id);
      } catch (error) {
        log.warn({ cause: messageOf(error) }, 'cannot leave the URL for commands; they need --url');
      }
      course.port = bound.port;
      if (lastPort === undefined) {
        process.stdout.write(
          `${bound.scheme}://${formatAddress({ ...address, port: bound.port })}\n`,
        );
      }
      const addresses = network.addresses().map((at) => `${at}/p2p/${peerIdOf(node.id)}`);
      log.info({ node_id: node.id, mode: node.status().mode, addresses }, 'serving');
      warnOfSurprises(serving, node);

      const failed = node.failure.then((error) => Promise.reject(asStoreFailure(error)));
      const stopped = Promise.race([interrupted, sessions.shutdown]).then((): Ending => 'stopped');
      const changed = isReadOnly
        ? home.roomReturned().then((): Ending => 'room-returned')
        : rekeying(node, home).then((): Ending => 'rekeyed');
      return await Promise.race([stopped, failed, changed]);
    } finally {
      await gateway.closeClients();
      await node.stop();
    }
  } catch (error) {
    if (!(error instanceof DiskFullError)) throw error;
    log.warn({ cause: error.message }, 'a write failed; serving reads alone until there is room');
    return 'disk-full';
  } finally {
    await gateway.close();
  }
}

/** Resolves once the log has given this node's seat to the next key of its own. */
async function rekeying(node: Node, home: Home): Promise<void> {
  const successor = await node.federation.succession();
  await (home.holdsNextKey(successor) ? pause(HANDOVER_MS) : new Promise(() => undefined));
}

function warnOfSurprises({ home, flags, log }: Serving, node: Node): void {
  const { role, mode } = node.status();
  if (!home.isDurable) {
    log.warn({ data_dir: home.folder }, 'running in memory: nothing is kept after it stops');
  }
  if (role === 'voter' && (flags.federationMode ?? mode) !== mode) {
    const advice = 'xudanu federation set mode changes it';
    log.warn({}, `the federation is ${mode}, and --federation-mode only founds one; ${advice}`);
  }
}

function asStoreFailure(error: unknown): Error {
  if (error instanceof DamageError || error instanceof DiskFullError) return error;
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
