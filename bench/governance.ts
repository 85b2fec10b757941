// How long four voters, as real processes, take to decide, and to replace a primary that is killed.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { RemoteNode } from '../src/cli/remote-node.js';
import type { Status } from '../src/gateway/protocol/federation-shapes.js';
import { present } from '../src/runtime/invariant.js';
import { inScratchFolder } from './bench-node.js';
import { type Figure, median, medianOf, millisecondsOf } from './measure.js';
import { NodeProcess } from './node-process.js';

const VOTERS = 4;
const DECISIONS = 200;
const KILLS = 5;
const POLL_MS = 50;
const POLLS_MAX = 1200;

const ROYALTY = {
  ...{ type: 'royalty_record', origin_server_id: 'a', target_server_id: 'b', amount: 1 },
  ...{ content_fingerprint_hex: '0'.repeat(64), royalty_type: 'access' },
};

export function governance(): Promise<Figure[]> {
  return inScratchFolder(async (folder) => {
    const voters = Array.from(
      { length: VOTERS },
      (_, at) => new NodeProcess(join(folder, String(at))),
    );
    try {
      await federate(voters);
      const decision = await RemoteNode.use(present(voters[1]), (node) =>
        medianOf(DECISIONS, () => millisecondsOf(() => decide(node))),
      );
      const failovers: number[] = [];
      while (failovers.length < KILLS) failovers.push(await failover(voters));
      return [
        { what: 'a decision among 4 voters', value: decision, unit: 'ms' },
        { what: 'from killing the primary to a decision', value: median(failovers), unit: 'ms' },
      ];
    } finally {
      await Promise.all(voters.map((voter) => voter.kill()));
    }
  });
}

async function federate(voters: readonly NodeProcess[]): Promise<void> {
  const founder = present(voters[0]);
  await founder.start();
  for (const [size, voter] of [...voters.entries()].slice(1)) {
    const { token } = await RemoteNode.use(founder, (node) => node.call('federation_invite'));
    await voter.start('--invite', token);
    await whenLevel(voters.slice(0, size + 1));
    const motion = { type: 'promote', node_id: (await voter.status()).node_id };
    for (const approver of voters.slice(0, size)) {
      await RemoteNode.use(approver, (node) => node.call('federation_propose', { motion }));
    }
  }
  assert.equal((await whenLevel(voters)).consensus?.voters, VOTERS);
}

async function decide(node: RemoteNode): Promise<void> {
  const { verdict } = await node.call('governance_propose', { transactions: [ROYALTY] });
  assert.equal(verdict.state, 'done');
}

async function failover(voters: readonly NodeProcess[]): Promise<number> {
  const { consensus, members } = await whenLevel(voters);
  const place = members.findIndex(({ node_id }) => node_id === consensus?.primary);
  const primary = present(voters[place]);
  const elapsed = await RemoteNode.use(present(voters[(place + 2) % VOTERS]), (node) =>
    millisecondsOf(async () => {
      await primary.kill();
      await decide(node);
    }),
  );
  await primary.start();
  return elapsed;
}

/** Waits until each sees all the others, at its own slot. Returns the first one's status. */
async function whenLevel(voters: readonly NodeProcess[]): Promise<Status> {
  const isLevel = ({ members }: Status): boolean =>
    members.filter((at) => at.reachable && at.decisions_behind === 0).length === voters.length;
  for (let poll = 0; poll < POLLS_MAX; poll++) {
    const statuses = await Promise.all(voters.map((voter) => voter.status()));
    if (statuses.every(isLevel)) return present(statuses[0]);
    await pause(POLL_MS);
  }
  throw new Error('the voters did not come level');
}
