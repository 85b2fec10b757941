import { recoverFederation } from '../federation/recovery.js';
import type { Batch, Verdict } from '../gateway/protocol/federation-shapes.js';
import { Identity } from '../ledger/identity.js';
import { systemClock, systemRandom } from '../runtime/system.js';
import { openDataDirectory } from '../storage/data-directory.js';
import { formatLog, formatStatus, formatTime } from './federation-text.js';
import { RemoteNode, type TargetFlags } from './remote-node.js';

const DECISIONS_PER_PAGE = 500;

export interface Flags extends TargetFlags {
  readonly json?: boolean;
  readonly force?: boolean;
  readonly reason?: string;
  readonly expires?: number;
}

export async function status(flags: Flags): Promise<void> {
  const value = await RemoteNode.use(flags, (node) => node.call('federation_status'));
  print(flags, value, formatStatus(value));
}

export async function invite(flags: Flags): Promise<void> {
  const payload = { lifetime: flags.expires };
  const value = await RemoteNode.use(flags, (node) => node.call('federation_invite', payload));
  print(flags, value, value.token);
  if (flags.json === true) return;
  const usage = 'one node can join with: xudanu run <addr> <data-dir> --invite <token>';
  process.stderr.write(`until ${formatTime(value.expires_at)}, ${usage}\n`);
}

export function propose(flags: Flags, motion: object): Promise<void> {
  const { reason, force } = flags;
  return decide(flags, (node) => node.call('federation_propose', { motion, reason, force }));
}

export function approve(flags: Flags, proposal_id: string): Promise<void> {
  const { force } = flags;
  return decide(flags, (node) => node.call('federation_approve', { proposal_id, force }));
}

export function withdraw(flags: Flags, proposal_id: string): Promise<void> {
  return decide(flags, (node) => node.call('federation_withdraw', { proposal_id }));
}

export function rotateKey(flags: Flags): Promise<void> {
  return decide(flags, (node) => node.call('federation_rotate_key'));
}

export function leave(flags: Flags): Promise<void> {
  return decide(flags, async (node) => {
    await node.call('membership_leave', { force: flags.force });
    return { state: 'done', message: 'done: this node has left', proposal_id: null };
  });
}

export async function log(flags: Flags): Promise<void> {
  const batches: Batch[] = [];
  await RemoteNode.use(flags, async (node) => {
    for (;;) {
      const page = { after: batches.length, limit: DECISIONS_PER_PAGE };
      const { log } = await node.call('governance_log', page);
      batches.push(...log);
      if (log.length < DECISIONS_PER_PAGE) return;
    }
  });
  print(flags, { log: batches }, formatLog(batches));
}

export async function recover(flags: Flags, given: string | undefined): Promise<void> {
  const path = given ?? flags.dataDir;
  if (path === undefined) throw new Error('give the --data-dir of the stopped node to recover');
  const { store, secretKey } = await openDataDirectory(path, { create: false });
  const world = {
    store,
    identity: new Identity(secretKey),
    clock: systemClock,
    random: systemRandom,
  };
  const { id, predecessor } = await recoverFederation(world).finally(() => store.close());
  const next =
    'start it, and bring the others in with --peer or --invite once each is recovered too';
  const text = `this node is now the only voter of federation ${id}, with all its works; ${next}`;
  print(flags, { federation_id: id, predecessor }, text);
}

/** A request that is still undecided is a failure, so that a script does not go on as if it were. */
async function decide(flags: Flags, ask: (node: RemoteNode) => Promise<Verdict>): Promise<void> {
  const verdict = await RemoteNode.use(flags, ask);
  if (verdict.state !== 'waiting' || flags.json === true) print(flags, verdict, verdict.message);
  if (verdict.state === 'waiting') throw new Error(verdict.message);
}

function print({ json = false }: Flags, value: object, text: string): void {
  process.stdout.write(`${json ? JSON.stringify(value) : text}\n`);
}
