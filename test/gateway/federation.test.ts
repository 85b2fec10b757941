import { describe, expect, it } from 'vitest';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { RESULTS } from '../../src/gateway/protocol/results.js';
import { Client } from '../support/client.js';
import { serve, TOKEN } from './served.js';

const ROYALTY = {
  ...{ type: 'royalty_record', origin_server_id: 'here', target_server_id: 'there', amount: 12 },
  ...{ content_fingerprint_hex: 'ab'.repeat(32), royalty_type: { custom: 'reprint' } },
};
const QUOTES = '"'.repeat(64);
const asOperator = { club_id: 1001, credential: { Password: TOKEN } };

/** One of two voters, and a caller that checks each result against the table. */
async function operating() {
  const { cluster, member, url, client } = await serve(['a', 'b']);
  const call = async (op, payload = undefined) => {
    const { type, value } = await client.request(op, payload);
    expect(OPERATIONS[op].results, op).toContain(type);
    expect(RESULTS[type].parse(value), op).toEqual(value);
    return value;
  };
  expect(await call('session_authenticate', asOperator)).toEqual([1001]);
  return { cluster, member, url, client, call };
}

describe('the operator', () => {
  it("is whoever gives the node's token, as text or bytes, and nobody else", async () => {
    const { client } = await serve();
    const adminOps = Object.keys(OPERATIONS).filter((op) => OPERATIONS[op].permission === 'admin');
    const payload = { transactions: [], motion: { type: 'set' }, proposal_id: '' };
    const refusals = () => Promise.all(adminOps.map((op) => client.refusal(op, payload)));
    for (const credential of ['Boo', { Password: '' }, { password: `${TOKEN} ` }]) {
      expect(await client.refusal('session_authenticate', { club_id: 1001, credential })).toBe(
        'lock_failed',
      );
    }
    expect(await client.call('session_authenticate', { club_id: 1000, credential: 'Boo' })).toEqual(
      [1000],
    );
    expect(await refusals()).toEqual(Array(7).fill('admin_required'));

    const credential = { Password: [...Buffer.from(TOKEN)] };
    await client.call('session_authenticate', { club_id: 1001, credential });
    await client.call('federation_invite');
    await client.call('session_login_public');
    expect(await client.refusal('federation_invite')).toBe('admin_required');
  });
});

describe("upstream's operations", () => {
  it('describe the node, its peers and its members', async () => {
    const { cluster, member, url, call } = await operating();
    const [a, b] = [member.id, cluster.idOf('b')];
    const info = await call('federation_info');
    expect(info).toMatchObject({ server_id: a, mode: 'closed', key_id: 0, work_count: 0 });
    expect(Buffer.from(info.verifying_key).toString('hex')).toBe(a);
    expect(info.peers).toEqual([{ server_id: b, address: 'b', connected: true }]);
    expect(await (await Client.open(url)).call('federation_peers')).toEqual({ peers: ['b'] });
    expect(await call('federation_peers')).toEqual({ peers: ['b'] });

    const [founder, second] = (await call('membership_list')).members;
    expect([founder.server_id, second.server_id]).toEqual([a, b].sort());
    expect(second).toMatchObject({
      status: 'active',
      endorsed_by: [{ endorser_server_id: founder.server_id }],
    });
    expect(second.endorsed_by[0].signature).toHaveLength(64);
    const server_id = second.server_id.slice(0, 16);
    expect((await call('membership_verify', { server_id })).verify).toEqual({
      ...{ server_id, is_member: true, endorsement_count: 1, min_endorsements: 1 },
      endorsed_by: [founder.server_id],
    });
    expect((await call('membership_verify', { server_id: '' })).verify.is_member).toBe(false);
    expect(await call('governance_status')).toEqual({
      ...{ view: 0, sequence: member.slot, cluster_size: 2, quorum: 2, pending: false },
      ...{ leader_id: founder.server_id, is_leader: founder.server_id === a },
    });
  });

  it('order transactions together, at any voter, and list them in the log', async () => {
    const { cluster, member, call } = await operating();
    const key = cluster.idOf('new');
    const admit = { type: 'admit', server_id: key.slice(0, 16), verifying_key_hex: key };
    const transactions = [admit, ROYALTY];
    const { proposal } = await call('governance_propose', { transactions });
    expect(proposal).toMatchObject({
      transactions,
      sequence_number: member.slot,
      proposer_id: member.id,
    });
    const expel = { type: 'expel', server_id: admit.server_id, reason: 'spam' };
    expect((await call('governance_propose', { transactions: [expel] })).verdict.state).toBe(
      'open',
    );

    const { log } = await call('governance_log', { after: proposal.sequence_number - 1, limit: 1 });
    expect(log).toMatchObject([{ transactions: [{ ...admit, server_id: key }, ROYALTY] }]);
    expect(log[0].commit_votes.toSorted()).toEqual([member.id, cluster.idOf('b')].sort());
    expect((await call('governance_log')).log).toHaveLength(member.slot);

    await call('membership_leave');
    expect((await call('governance_log')).log.at(-1).transactions).toMatchObject([
      { reason: 'left' },
    ]);
    expect(await call('federation_status')).toMatchObject({ role: 'expelled', members: [] });
  });

  it.each([
    [[], /no transaction/],
    [
      [ROYALTY, { type: 'admit', server_id: '12345678', verifying_key_hex: 'ab' }],
      /verifying_key_hex/,
    ],
    [[ROYALTY, { type: 'expel', server_id: '0'.repeat(64) }], /is not a member/],
    [[{ ...ROYALTY, amount: -1 }], /amount/],
    [[{ type: 'key_register' }], /federation_rotate_key/],
    [
      Array(8).fill({
        ...ROYALTY,
        origin_server_id: QUOTES,
        target_server_id: QUOTES,
        royalty_type: { custom: QUOTES },
      }),
      /too long/,
    ],
    [Array(9).fill(ROYALTY), /at most 8/],
  ])('refuse bad transactions, and order none of them (%#)', async (transactions, message) => {
    const { member, client } = await operating();
    const { slot } = member;
    const error = await client
      .call('governance_propose', { transactions })
      .catch((thrown) => thrown);
    expect(error.frame).toMatchObject({
      code: 'invalid_argument',
      message: expect.stringMatching(message),
    });
    expect(member.slot).toBe(slot);
  });
});

describe('our operations', () => {
  it('propose, list, withdraw and approve, invite, and change the key', async () => {
    const { cluster, member, call } = await operating();
    const motion = { type: 'takedown', blob: 'cd'.repeat(32) };
    const { state, proposal_id } = await call('federation_propose', {
      motion,
      reason: 'court order',
    });
    const { proposals } = await call('federation_status');
    expect([state, proposals]).toMatchObject(['open', [{ proposal_id, reason: 'court order' }]]);
    expect(await call('federation_approve', { proposal_id })).toMatchObject({ state: 'open' });
    await call('federation_withdraw', { proposal_id });
    expect((await call('federation_status')).proposals).toEqual([]);
    expect((await call('federation_invite', { lifetime: 5 })).expires_at).toBe(
      cluster.clock.now() / 1000 + 5,
    );

    await call('federation_rotate_key');
    expect((await call('governance_log')).log.at(-1).transactions).toMatchObject([
      {
        type: 'key_register',
        server_id: member.id,
        key_id: 1,
        verifying_key_hex: cluster.idOf('a+'),
      },
    ]);
  });
});
