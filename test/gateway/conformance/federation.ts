import { expect } from 'vitest';
import { TOKEN } from '../served.js';

const ROYALTY = {
  ...{ type: 'royalty_record', origin_server_id: 'here', target_server_id: 'there', amount: 12 },
  ...{ content_fingerprint_hex: 'ab'.repeat(32), royalty_type: { custom: 'reprint' } },
};

/** The operator of one of two voters. */
async function operating(serve, names = ['a', 'b']) {
  const served = await serve(names);
  const call = (op, payload = undefined) => served.client.call(op, payload);
  const credential = { Password: [...Buffer.from(TOKEN)] };
  expect(await call('session_authenticate', { club_id: 1001, credential })).toEqual([1001]);
  return { ...served, call };
}

export default {
  async 'describes the node, its peers and its members'(serve) {
    const { cluster, member, open, call } = await operating(serve);
    const [a, b] = [member.id, cluster.idOf('b')];
    const info = await call('federation_info');
    expect(info).toMatchObject({ server_id: a, mode: 'closed', key_id: 0, work_count: 0 });
    expect(Buffer.from(info.verifying_key).toString('hex')).toBe(a);
    expect(info.peers).toEqual([{ server_id: b, address: 'b', connected: true }]);
    expect(await (await open()).call('federation_peers')).toEqual({ peers: ['b'] });
    expect(await call('federation_peers')).toEqual({ peers: ['b'] });

    const [founder, second] = (await call('membership_list')).members;
    expect([founder.server_id, second.server_id]).toEqual([a, b].sort());
    expect(second).toMatchObject({
      status: 'active',
      endorsed_by: [{ endorser_server_id: founder.server_id }],
    });
    expect(await call('membership_sync')).toEqual({ members: [founder, second] });
    expect(second.role).toBe('voter');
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
  },

  async 'orders transactions together, at any voter, and lists them in the log'(serve) {
    const { cluster, member, call } = await operating(serve);
    const key = cluster.idOf('new');
    const admit = {
      type: 'admit',
      server_id: key.slice(0, 16),
      verifying_key_hex: key,
      kex_public_hex: '',
    };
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
    expect(log).toMatchObject([
      { transactions: [{ type: 'admit', server_id: key, verifying_key_hex: key }, ROYALTY] },
    ]);
    expect(log[0].commit_votes.toSorted()).toEqual([member.id, cluster.idOf('b')].sort());
    expect((await call('governance_log')).log).toHaveLength(member.slot);

    await call('membership_leave');
    expect((await call('governance_log')).log.at(-1).transactions).toMatchObject([
      { reason: 'left' },
    ]);
    expect(await call('federation_status')).toMatchObject({ role: 'expelled', members: [] });
  },

  async 'proposes, lists, withdraws and approves, invites, and changes the key'(serve) {
    const { cluster, member, call } = await operating(serve);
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
  },

  async 'sets a policy to a number and to null'(serve) {
    const { call } = await operating(serve, ['a']);
    for (const value of [5_000_000, null]) {
      const motion = { type: 'set', policy: 'write-quota', value };
      expect(await call('federation_propose', { motion })).toMatchObject({ state: 'done' });
      expect((await call('federation_status')).policy['write-quota']).toBe(value);
    }
  },
};
