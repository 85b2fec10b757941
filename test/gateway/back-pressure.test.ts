import { describe, expect, it } from 'vitest';
import { MiB } from '../../src/runtime/limits.js';
import { Client } from '../support/client.js';
import { opsOf } from '../support/edits.js';
import { eventually } from '../support/processes.js';
import { serve } from './served.js';

/** A whole exchange on a new connection, by when the node has read what others had sent. */
async function roundTrip(url) {
  await (await fetch(`${url}/metrics`)).text();
}

describe('a client that outruns the disk', () => {
  it('sees its own edits, hears of none before the flush, and is slowed, not dropped', async () => {
    const { client, member, url } = await serve();
    const work_id = await client.createAndGrab('');
    const release = member.store.stall();
    let answered = 0;
    const replies = Array.from({ length: 5000 }, (_, base_revision) => {
      const delta = { work_id, base_revision, ops: opsOf([base_revision, 0, 'x']) };
      return client.call('work_revise_delta', delta).finally(() => answered++);
    });
    await eventually(() => expect(member.node.reader.lastRevision(work_id)).toBe(1024));
    const health = fetch(`${url}/health`).then(() => answered++);
    await roundTrip(url);
    expect([answered, member.node.reader.lastRevision(work_id)]).toEqual([0, 1024]);

    release();
    expect((await Promise.all(replies)).at(-1)).toBe(5000);
    await health;
  });

  it('waits with large writes once a few megabytes are unflushed', async () => {
    const { client, member, url } = await serve();
    const release = member.store.stall();
    const replies = Array.from({ length: 20 }, () => client.create('x'.repeat(MiB)));
    await eventually(() => expect(member.node.isBacklogged).toBe(true));
    await roundTrip(url);
    expect(member.node.reader.count).toBe(4);
    release();
    expect(new Set(await Promise.all(replies)).size).toBe(20);
  });
});

describe('a client that stops reading', () => {
  it('has its requests held back, and gets every answer when it reads again', async () => {
    const { client, member, url } = await serve();
    const work_id = await client.create('x'.repeat(4 * MiB));
    client.socket.pause();
    const reads = Array.from({ length: 20 }, () =>
      client.text(work_id).then((text) => text.length),
    );
    const last = client.create('after the reads');
    await roundTrip(url);
    expect(member.node.reader.count).toBe(1);
    client.socket.resume();
    expect(await Promise.all(reads)).toEqual(Array(20).fill(4 * MiB));
    await last;
  });

  it('is dropped once its unread events pass the limit', async () => {
    const { client, member, url, logs } = await serve();
    const work_id = await client.create('');
    const deaf = await Client.open(url);
    await Promise.all(Array.from({ length: 1000 }, () => deaf.subscribe('revision', work_id)));
    deaf.socket.pause();
    for (let edits = 0; edits < 1000 && logs.length === 0; edits++) {
      member.patch(work_id, [0, 0, 'x']);
      await member.node.settled();
    }
    expect(logs).toEqual(['dropped a client that does not read its events']);
    deaf.socket.resume();
    await deaf.closed;
    expect(await client.call('server_stats')).toMatchObject({ session_count: 1 });
  });
});
