import { describe, expect, it } from 'vitest';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { serve, TOKEN } from './served.js';

const ROYALTY = {
  ...{ type: 'royalty_record', origin_server_id: 'here', target_server_id: 'there', amount: 12 },
  ...{ content_fingerprint_hex: 'ab'.repeat(32), royalty_type: { custom: 'reprint' } },
};
const QUOTES = '"'.repeat(64);
const asOperator = { club_id: 1001, credential: { Password: TOKEN } };

describe('the operator', () => {
  it("is whoever gives the node's token, as text or bytes, and nobody else", async () => {
    const { client } = await serve();
    const adminOps = Object.keys(OPERATIONS).filter((op) => OPERATIONS[op].permission === 'admin');
    const onRecorder = { recorder_id: 1, kind: 'works', element: { Work: { work_id: 1 } } };
    const payload = {
      transactions: [],
      motion: { type: 'set' },
      proposal_id: '',
      accept: true,
      ...onRecorder,
    };
    const refusals = () => Promise.all(adminOps.map((op) => client.refusal(op, payload)));
    for (const credential of ['Boo', { Password: '' }, { password: `${TOKEN} ` }]) {
      expect(await client.refusal('session_authenticate', { club_id: 1001, credential })).toBe(
        'lock_failed',
      );
    }
    expect(await client.call('session_authenticate', { club_id: 1000, credential: 'Boo' })).toEqual(
      [1000],
    );
    expect(await refusals()).toEqual(Array(21).fill('admin_required'));

    const credential = { Password: [...Buffer.from(TOKEN)] };
    await client.call('session_authenticate', { club_id: 1001, credential });
    await client.call('federation_invite');
    await client.call('session_login_public');
    expect(await client.refusal('federation_invite')).toBe('admin_required');
  });
});

describe("upstream's operations", () => {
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
    const { member, client } = await serve(['a', 'b']);
    await client.call('session_authenticate', asOperator);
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
