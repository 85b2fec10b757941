import { cpSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { MiB } from '../../src/runtime/limits.js';
import { generateTrace, opsOf, patchesOf, textsAfter, traceOrSkip } from '../support/edits.js';
import { eventually, Host, peerCounts, sameDigest } from '../support/processes.js';
import { testDice } from '../support/seeded.js';
import { IS_LONG } from '../support/size.js';
import { catchesUpAfter } from './absence.js';

const DISK_HOOK = fileURLToPath(new URL('disk-hook.js', import.meta.url));
const NOWHERE = ['--p2p-announce', '/ip4/127.0.0.1/tcp/1'];

/** A reaches B over TCP and C reaches it over WebSockets; no one is told a true address of theirs. */
async function line() {
  const [a, b, c] = await Host.many(3);
  const [idOfA, idOfC] = await Promise.all([a.init(), c.init()]);
  await b.start('--peer', idOfA, '--peer', idOfC);
  const tcp = (await b.multiaddrs()).find((address) => !address.includes('/ws'));
  await Promise.all([a.start('--peer', tcp, ...NOWHERE), c.start('--peer', b.url, ...NOWHERE)]);
  await peerCounts([a, b, c], [1, 2, 1]);
  return [a, b, c];
}

describe('three nodes in a line', () => {
  async function relays(trace) {
    const [a, b, c] = await line();
    const [writer, reader] = await Promise.all([a.connect(), c.connect()]);
    const work_id = await writer.createAndGrab('');
    await eventually(() => reader.subscribe('revision', work_id));

    const patches = patchesOf(trace);
    const revisions = patches.map((_, index) => index + 1);
    const replies = patches.map((patch, base_revision) =>
      writer.call('work_revise_delta', { work_id, base_revision, ops: opsOf(patch) }),
    );
    expect(await Promise.all(replies)).toEqual(revisions);
    await eventually(() => expect(reader.events.length).toBe(patches.length));
    expect(reader.events.map(({ event }) => event.payload.revision)).toEqual(revisions);
    expect(await reader.text(work_id)).toBe(trace.endContent);

    const histories = [writer, reader].map((client) => client.call('work_history', { work_id }));
    expect(await histories[1]).toHaveLength(patches.length + 1);
    expect(await histories[1]).toEqual(await histories[0]);
    const samples = revisions.filter((revision) => revision % 487 === 1);
    const texts = await Promise.all(samples.map((revision) => reader.text(work_id, revision)));
    expect(texts).toEqual(textsAfter(patches, samples));
    await sameDigest([a, b, c]);
    await peerCounts([a, b, c], [1, 2, 1]);
  }

  it('relay sveltecomponent, sent as pipelined deltas', (context) =>
    relays(traceOrSkip('sveltecomponent', context)));

  it('relay a generated trace', () => relays(generateTrace(testDice(), 5000)));

  it.runIf(IS_LONG)('keep any text exactly, across a restart', async () => {
    const texts = [
      '👩‍👩‍👧 🇳🇴 𝒳',
      'e\u0301 is not \u00e9, and Z\u0351\u036b\u0343 stacks',
      'שלום, \u202bمرحبا\u202c',
      'one\r\ntwo\rthree\n',
      '\0 in the \0 middle \0',
      '\ufeff leads, \ufffd \uffff \u{10ffff} \u2028 follow',
    ];
    const hosts = await line();
    const writer = await hosts[0].connect();
    const ids = await Promise.all(texts.map((text) => writer.create(text)));
    for (const [at, id] of ids.entries()) await writer.revise(id, texts.slice(at).join(''));
    await sameDigest(hosts);

    for (const host of hosts) await host.stop();
    for (const host of hosts) {
      const client = await (await host.start(...NOWHERE)).connect();
      expect(await Promise.all(ids.map((id) => client.text(id, 0)))).toEqual(texts);
      const current = await Promise.all(ids.map((id) => client.text(id)));
      expect(current).toEqual(texts.map((_, at) => texts.slice(at).join('')));
    }
  });

  it('show a grab at the far end, until its holder goes', async () => {
    const [a, , c] = await line();
    const [holder, other] = await Promise.all([a.connect(), c.connect()]);
    const work_id = await holder.create('text');
    await eventually(() => other.subscribe('status', work_id));
    const heard = async (type) => {
      await eventually(() => expect(other.events).not.toEqual([]));
      expect(other.events.shift().event.type).toBe(type);
    };

    await holder.call('work_grab', { work_id });
    await heard('work_grabbed');
    expect(await other.refusal('work_grab', { work_id })).toBe('already_grabbed');
    expect(await other.call('work_list')).toMatchObject([{ work_id, is_grabbed: true }]);
    await holder.close();
    await heard('work_released');

    await (await a.connect()).call('work_grab', { work_id });
    await heard('work_grabbed');
    await a.program.kill('SIGKILL');
    await heard('work_released');
    expect(await other.revise(work_id, 'mine now')).toBe(1);
  });
});

describe('two nodes', () => {
  it.runIf(IS_LONG)('that edit one work while apart both end with both edits', async () => {
    const [a, b] = await Host.mesh(2);
    const id = await (await a.connect()).create('We meet on Monday in room 4.');
    await sameDigest([a, b]);

    await b.stop();
    await (await a.connect()).revise(id, 'We meet on Tuesday in room 4.');
    const digestOfA = (await a.health()).digest;
    await a.stop();
    await (await (await b.start()).connect()).revise(id, 'We meet on Monday in room 7.');
    expect((await b.health()).digest).not.toBe(digestOfA);

    await a.start();
    await sameDigest([a, b]);
    const [onA, onB] = await Promise.all([a.connect(), b.connect()]);
    for (const client of [onA, onB])
      expect(await client.text(id)).toBe('We meet on Tuesday in room 7.');
    expect(await onA.text(id, 1)).toBe('We meet on Tuesday in room 4.');
    expect(await onB.text(id, 1)).toBe('We meet on Monday in room 7.');
    const work = { work_id: id };
    expect(await onA.call('work_version', work)).toBe(await onB.call('work_version', work));
  });

  it.runIf(IS_LONG)('find each other again after more failed dials than libp2p would make', () =>
    catchesUpAfter((a) =>
      eventually(async () =>
        expect(await a.metric('xudanu_failed_dials_total')).toBeGreaterThan(8),
      ),
    ),
  );
});

describe.runIf(IS_LONG)('a node restored from an old copy', () => {
  it('writes before it hears from anyone, and both branches end up everywhere', async () => {
    const hosts = await line();
    const [a, b] = hosts;
    const id = await (await a.connect()).create('base');
    await a.stop();
    cpSync(a.dataDir, `${a.dataDir}.copy`, { recursive: true });

    const original = await (await a.start(...NOWHERE)).connect();
    await original.revise(id, 'base, and what came after the copy');
    const laterWork = await original.create('made after the copy');
    await sameDigest(hosts);
    await Promise.all([a.stop(), b.stop()]);

    rmSync(a.dataDir, { recursive: true });
    cpSync(`${a.dataDir}.copy`, a.dataDir, { recursive: true });
    const restored = await (await a.start(...NOWHERE)).connect();
    expect(await restored.text(id)).toBe('base');
    await restored.revise(id, 'Restored: base');

    await b.start();
    await sameDigest(hosts);
    await restored.revise(laterWork, 'edited by the restored node');
    await sameDigest(hosts);
    for (const host of hosts) {
      const client = await host.connect();
      expect(await client.text(id)).toBe('Restored: base, and what came after the copy');
      expect(await client.text(laterWork)).toBe('edited by the restored node');
      await host.stop();
      await host.expectVerified();
    }
  });
});

describe.runIf(IS_LONG)('a new node with a slow disk', () => {
  it('catches up on 50 MB in bounded memory', async () => {
    const dice = testDice();
    const [a, b] = await Host.many(2);
    const writer = await (await a.start('--federation-mode', 'open')).connect();
    const texts = Array.from({ length: 1000 }, () => dice.bytes(39_322).toString('base64'));
    expect(texts.join('').length).toBeGreaterThanOrEqual(50 * MiB);
    const ids = await Promise.all(texts.map((text) => writer.create(text)));

    const nodeFlags = ['--expose-gc', '--import', DISK_HOOK];
    await b.startWith({ nodeFlags, env: { DISK_DELAY_MS: '100' } }, '--peer', a.address);
    await sameDigest([a, b]);

    const samples = b.program.logs.flatMap((log) => log.liveBytes ?? []);
    const firstHalf = samples.slice(0, samples.length / 2);
    expect(samples.length).toBeGreaterThan(40);
    expect(Math.max(...samples) - samples[0]).toBeLessThan(30 * MiB);
    expect(Math.max(...samples) - Math.max(...firstHalf)).toBeLessThan(5 * MiB);
    const reader = await b.connect();
    for (const at of [0, 500, 999]) expect(await reader.text(ids[at])).toBe(texts[at]);
    expect(await reader.call('work_list')).toHaveLength(1000);
  });
});
