import { spawn } from 'node:child_process';
import { closeSync, existsSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, onTestFinished } from 'vitest';
import { KiB, MiB } from '../../src/runtime/limits.js';
import { noise } from '../blobs/blobs.js';
import { allShow, eventually, freePort, Host, MAIN, sameDigest } from '../support/processes.js';
import { testDice } from '../support/seeded.js';
import { IS_LONG } from '../support/size.js';
import { SmallDisk } from '../support/small-disk.js';

const DISK_HOOK = fileURLToPath(new URL('disk-hook.js', import.meta.url));
const FULL = /disk is full/;

const textOf = (seed, length = 100 * KiB) => noise(length / 2, seed).toString('hex');

async function hostOn(disk) {
  return new Host(join(disk.path, 'data'), await freePort());
}

function diskShows(host, disk) {
  return eventually(async () => expect((await host.health()).disk).toBe(disk));
}

async function expectHeld(host, texts) {
  const client = await host.connect();
  for (const [id, text] of texts) expect((await client.text(id)) === text).toBe(true);
  expect(await client.call('work_list')).toHaveLength(texts.size);
}

describe('on a small disk', () => {
  it.runIf(IS_LONG)(
    'a node refuses writes in time, starts when the disk is full, and goes on with room',
    async (context) => {
      const disk = SmallDisk.mount(context, 64 * MiB);
      const host = await (await hostOn(disk)).start();
      await eventually(() => expect(existsSync(join(host.dataDir, 'store', 'reserve'))).toBe(true));
      disk.fill(10 * MiB);
      const client = await host.connect();
      const texts = new Map();
      const writeUntilRefused = async () => {
        for (let seed = 0; seed < 200; seed++) {
          texts.set(await client.create(textOf(seed)), textOf(seed));
        }
      };
      await expect(writeUntilRefused()).rejects.toThrow(FULL);
      expect(texts.size).toBeGreaterThan(0);
      const [[work_id, first]] = texts;
      expect((await client.text(work_id)) === first).toBe(true);

      await host.program.kill('SIGKILL');
      disk.fill();
      await host.start();
      await diskShows(host, 'full');
      await expectHeld(host, texts);

      disk.relieve();
      await diskShows(host, undefined);
      texts.set(await (await host.connect()).create('later'), 'later');
      await expectHeld(host, texts);
      await host.stop();
      await host.expectVerified();
    },
  );

  it('a voter whose flush fails serves reads, and catches up by itself', async (context) => {
    const disk = SmallDisk.mount(context, 32 * MiB);
    const [a, b] = [await hostOn(disk), await Host.create()];
    await Promise.all([a.start('--peer', b.address), b.start('--peer', a.address)]);
    await allShow([a, b], { voters: 2, peers: 1 });
    const client = await a.connect();
    const text = textOf(1);
    const texts = new Map([
      [await client.create(text), text],
      [await client.create(`${text}!`), `${text}!`],
    ]);
    const [work_id, other] = texts.keys();
    const operator = await a.operator();
    disk.fill();
    // Content is refused in time, but an invite is tried, and fails once the log's last page is full.
    const inviteUntilCut = async () => {
      for (let count = 0; count < 100; count++) await operator.call('federation_invite');
    };
    await expect(inviteUntilCut()).rejects.toThrow('the socket closed');

    await diskShows(a, 'full');
    await expectHeld(a, texts);
    const reader = await a.connect();
    expect(await reader.call('work_find_refs', { work_id })).toMatchObject([{ work_id: other }]);
    await expect(reader.create('refused')).rejects.toThrow(FULL);
    expect((await fetch(`${a.url}/blobs`, { method: 'PUT', body: 'x' })).status).toBe(507);
    expect(await a.federation('status')).toMatchObject({ code: 0 });
    texts.set(await (await b.connect()).create('meanwhile'), 'meanwhile');

    disk.relieve();
    await diskShows(a, undefined);
    texts.set(await (await a.connect()).create('later'), 'later');
    await sameDigest([a, b]);
    for (const host of [a, b]) await expectHeld(host, texts);
    await a.stop();
    await a.expectVerified();
  });

  it.runIf(IS_LONG)(
    'a disk that fills amid writes and uploads loses none that were acknowledged',
    async (context) => {
      const dice = testDice();
      const disk = SmallDisk.mount(context, 128 * MiB);
      const host = await (await hostOn(disk)).start();
      const [texts, blobs] = [new Map(), new Map()];
      const writeUntilStopped = async (client, isUploading, wrote) => {
        for (let count = 0; count < 500; count++) {
          const text = dice.bytes(1 + dice.below(30 * KiB)).toString('hex');
          if (isUploading) {
            const reply = await fetch(`${host.url}/blobs`, { method: 'PUT', body: text });
            if (reply.status !== 201) throw new Error(await reply.text());
            blobs.set((await reply.json()).full_hash, text);
          } else {
            texts.set(await client.create(text), text);
          }
          wrote();
        }
      };

      for (let round = 0; round < 6; round++) {
        const client = await eventually(() => host.connect());
        let left = 1 + dice.below(60);
        const wrote = () => --left === 0 && disk.fill(dice.below(8) * KiB);
        const lanes = [true, false, false, false].map((at) => writeUntilStopped(client, at, wrote));
        for (const { reason } of await Promise.allSettled(lanes)) {
          expect(String(reason)).toMatch(/disk is full|socket closed|fetch failed/);
        }
        await diskShows(host, 'full');
        disk.relieve();
        await eventually(async () => texts.set(await (await host.connect()).create('a'), 'a'));
      }

      await host.program.kill('SIGKILL');
      await host.expectVerified();
      const client = await (await host.start()).connect();
      for (const [id, text] of texts) expect((await client.text(id)) === text).toBe(true);
      for (const [hash, text] of blobs) {
        expect((await (await fetch(`${host.url}/blobs/${hash}`)).text()) === text).toBe(true);
      }
    },
  );

  it('a node serves although its output cannot be written', async (context) => {
    const disk = SmallDisk.mount(context, 1 * MiB);
    const output = openSync(join(disk.path, 'log'), 'w');
    disk.fill();
    const host = await Host.create();
    const stdio = ['ignore', output, output];
    const child = spawn(process.execPath, [MAIN, 'run', host.address, host.dataDir], { stdio });
    const exited = new Promise((resolve) => child.on('exit', resolve));
    closeSync(output);
    onTestFinished(() => void child.kill('SIGKILL'));
    await Promise.race([exited, allShow([host], { role: 'voter' })]);
    child.kill('SIGTERM');
    expect(await exited).toBe(0);
  });
});

describe('a write that finds the disk full without warning', () => {
  it('is never acknowledged, and the same process writes again later', async () => {
    const host = await Host.create();
    const marker = `${host.dataDir}.error`;
    await host.startWith({ nodeFlags: ['--import', DISK_HOOK], env: { DISK_ERROR_FILE: marker } });
    const client = await host.connect();
    const texts = new Map([[await client.create('kept'), 'kept']]);
    writeFileSync(marker, 'Disk quota exceeded');
    await expect(client.create('lost')).rejects.toThrow('the socket closed');
    rmSync(marker);

    texts.set(await eventually(async () => (await host.connect()).create('later')), 'later');
    await expectHeld(host, texts);
    expect(host.program.stdout).toBe(`${host.url}\n`);
  });
});
