import { expect } from 'vitest';
import { NOT_SERVED } from '../../../src/gateway/protocol/not-served.js';

export default {
  async 'greets, and answers a heartbeat'(serve) {
    const { client } = await serve();
    expect(client.handshake.payload).toEqual({
      ...{ server_version: 2, negotiated_version: 2, server_id: 'xudanu-9.9.9' },
      server_capabilities: ['json', 'binary', 'detector_events', 'admin'],
    });
    const heartbeat = { v: 2, type: 'heartbeat', id: 0 };
    expect(await client.exchange({ ...heartbeat, id: 5 })).toEqual(heartbeat);
  },

  async 'logs in, ends the session and begins another'(serve) {
    const client = await (await serve()).open();
    expect(await client.call('session_connect')).toBe(3);
    expect(await client.refusal('server_stats')).toBe('not_authorized');
    const boo = (club_id) => ({ club_id, credential: 'Boo' });
    expect(await client.refusal('session_authenticate', boo(1001))).toBe('lock_failed');
    expect(await client.call('session_authenticate', boo(1000))).toEqual([1000]);
    expect(await client.call('server_stats')).toEqual({
      ...{ version: '9.9.9', session_count: 2, work_count: 0, club_count: 4, edition_count: 0 },
      is_accepting_connections: true,
    });
    expect(await client.request('session_disconnect')).toEqual({ type: 'void' });
    expect(await client.refusal('session_login_public')).toBe('session_not_found');
    expect(await client.call('session_connect')).toBe(4);
    expect(await client.call('session_login_public')).toBe(1000);
  },

  async 'says what to use in place of an operation that is not served'(serve) {
    const { client } = await serve();
    for (const [op, { instead }] of Object.entries(NOT_SERVED)) {
      for (const payload of [undefined, { id: 1 }]) {
        const refusal = `protocol_error: ${op} is not served. ${instead}`;
        await expect(client.call(op, payload)).rejects.toThrow(refusal);
      }
    }
    await expect(client.call('crypto_key_rotation')).rejects.toThrow('federation_rotate_key');
  },
};
