// Four voters as real processes: deciding, and replacing a primary that is killed.
import assert from 'node:assert/strict';
import type { Port } from '../../src/cli/port.js';
import type { Status } from '../../src/gateway/protocol/federation-shapes.js';
import { present } from '../../src/runtime/invariant.js';
import { NodeProcess } from '../drivers/node-process.js';
import { millisecondsOf } from '../harness/measure.js';
import { until } from '../harness/until.js';

const VOTERS = 4;
const POLL_MS = 50;

const ROYALTY = {
  ...{ type: 'royalty_record', origin_server_id: 'a', target_server_id: 'b', amount: 1 },
  ...{ content_fingerprint_hex: '0'.repeat(64), royalty_type: 'access' },
};

/** The founder comes first. */
export async function federate(): Promise<NodeProcess[]> {
  const founder = await new NodeProcess('latency-voter-0').start();
  const voters = [founder];
  while (voters.length < VOTERS) {
    const newcomer = await new NodeProcess(`latency-voter-${voters.length}`).join(founder);
    await whenLevel([...voters, newcomer]);
    const motion = { type: 'promote', node_id: (await newcomer.status()).node_id };
    for (const approver of voters) {
      await approver.asOperator((node) => node.call('federation_propose', { motion }));
    }
    voters.push(newcomer);
  }
  assert.equal((await whenLevel(voters)).consensus?.voters, VOTERS);
  return voters;
}

export async function decide(node: Port): Promise<void> {
  const { verdict } = await node.call('governance_propose', { transactions: [ROYALTY] });
  assert.equal(verdict.state, 'done');
}

/** Gives the milliseconds from the kill to a decision, and starts the killed voter again. */
export async function failover(voters: readonly NodeProcess[]): Promise<number> {
  const { consensus, members } = await whenLevel(voters);
  const place = members.findIndex(({ node_id }) => node_id === consensus?.primary);
  const primary = present(voters[place]);
  assert.equal((await primary.status()).node_id, consensus?.primary);
  const elapsed = await present(voters[(place + 2) % VOTERS]).asOperator((node) =>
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
  await until('the voters are level', POLL_MS, async () =>
    (await Promise.all(voters.map((voter) => voter.status()))).every(isLevel),
  );
  return present(voters[0]).status();
}
