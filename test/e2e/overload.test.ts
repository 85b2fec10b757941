import { once } from 'node:events';
import { expect, it } from 'vitest';
import { BLOB_BYTES_MAX, FRAME_BYTES_MAX, MiB } from '../../src/runtime/limits.js';
import { Client } from '../support/client.js';
import { closing, frameHeader, rawSocket, upgrade } from '../support/http.js';
import { eventually, Host } from '../support/processes.js';
import { IS_LONG, sized } from '../support/size.js';

const times = (length, make) => Array.from({ length }, (_, index) => make(index));
const heartbeat = (junk) => Buffer.from(`{"v":2,"id":1,"type":"heartbeat","x":${junk}}`);

async function cappedNode() {
  const host = await Host.create();
  return host.startWith({ nodeFlags: ['--max-old-space-size=512'] });
}

/** A client edits and reads for as long as the trouble lasts, and once more after it. */
async function expectServedDuring(host, trouble) {
  const client = await host.connect();
  const work = await client.create('');
  let isOver = false;
  const edit = async (text) => {
    await client.revise(work, text);
    expect(await client.text(work)).toBe(text);
  };
  const editing = async () => {
    for (let round = 0; !isOver && round < 100_000; round++) await edit(`round ${round}`);
  };
  await Promise.all([trouble().finally(() => (isOver = true)), editing()]);
  await edit('after it all');
}

/** Sends one frame on a socket of its own, and gives the error or the type of the answer. */
async function answerTo(host, frame) {
  const answer = await (await Client.open(host.url)).exchange(frame);
  return answer.message ?? answer.type;
}

async function askAndStall(host, op, payload) {
  const deaf = await Client.open(host.url);
  deaf.socket.pause();
  deaf.request(op, payload).catch(() => {});
}

it('under a 512 MB heap, a client is served through oversized, nested and flooding input', async () => {
  const host = await cappedNode();
  const filler = Buffer.alloc(80 * MiB);
  const deep = heartbeat('['.repeat(2 * MiB));
  const keyed = heartbeat(`{${times(sized(200_000, 3_000_000), (n) => `"k${n}":0`)}}`);
  const oversized = async () => {
    const { socket } = await upgrade(host.url);
    socket.write(frameHeader(FRAME_BYTES_MAX + 1));
    await closing(socket);
  };
  const unfinished = async () => {
    const { socket } = await upgrade(host.url);
    socket.write(frameHeader(FRAME_BYTES_MAX));
    await new Promise((resolve) => socket.write(filler, resolve));
  };
  const flood = async () => {
    const client = await Client.open(host.url);
    await Promise.all(times(sized(1000, 20_000), () => client.exchange('{')));
  };
  await expectServedDuring(host, async () => {
    await Promise.all([
      ...times(4, oversized),
      ...times(sized(6, 30), unfinished),
      ...times(4, flood),
    ]);
    const answers = await Promise.all([deep, keyed].map((frame) => answerTo(host, frame)));
    expect(answers.join()).toMatch(/128 levels.*4096 different fields/);
  });
  expect(host.program.stderr).toContain('bytes in transit');
  await host.stop();
});

it('under that heap, a work of 16 MB and the largest blob go through', async () => {
  const host = await cappedNode();
  const client = await host.connect();
  const text = `€${'plain words, etc'.repeat(MiB)}`;
  const work_id = await client.create(text);
  const blob = Buffer.alloc(BLOB_BYTES_MAX, 'bytes');
  const stored = await fetch(`${host.url}/blobs`, { method: 'PUT', body: blob });
  const { full_hash } = await stored.json();
  if (IS_LONG) {
    const data = blob.toString('base64');
    const again = await client.call('blob_upload', { data, mime_type: 'text/plain' });
    expect(again.full_hash).toBe(full_hash);
    const content = { content_hash: full_hash };
    await Promise.all(times(12, () => askAndStall(host, 'blob_get', content)));
    await Promise.all(times(40, () => askAndStall(host, 'work_get_edition', { work_id })));
    await eventually(() => expect(host.program.stderr).toContain('bytes in transit'));
    expect((await client.call('blob_get', content)) === data).toBe(true);
  }
  expect((await client.text(work_id)) === text).toBe(true);
  const fetched = await (await fetch(`${host.url}/blobs/${full_hash}`)).arrayBuffer();
  expect(blob.equals(Buffer.from(fetched))).toBe(true);
});

it.runIf(IS_LONG)('under that heap, the frames that cost most to decode are answered', async () => {
  const host = await cappedNode();
  const bulk = 'x'.repeat(FRAME_BYTES_MAX - 8 * MiB);
  const hash = '"content_hash":12345678901234567890';
  const frames = [
    () => `[${'{},'.repeat(1_500_000)}0]`,
    () => `"€${bulk}"`,
    () => `{${hash},"a":"\\u0000","b":"€${bulk}"}`,
    () => `{${hash},"a":"\\u0000","b":"\\u20ac${bulk}","c":[${'{},'.repeat(1_500_000)}0]}`,
    () =>
      `{${hash},"a":"\\u0000","b":"€${bulk.slice(0, 40 * MiB)}","c":[${'{},'.repeat(1_500_000)}0]}`,
    () => `"€${bulk.slice(0, 71 * MiB)}"`,
    () => `["€${bulk.slice(0, 22 * MiB)}",${'[[[[{}]]]],'.repeat(480_000)}0]`,
    () => `[${`{${hash}},`.repeat(1_500_000)}0]`,
  ];
  await expectServedDuring(host, async () => {
    for (const junk of frames) {
      const frame = heartbeat(junk());
      for (const answer of await Promise.all(times(3, () => answerTo(host, frame)))) {
        expect(answer).toMatch(/heartbeat|more than|at most/);
      }
    }
  });
});

it.runIf(IS_LONG)('a client that never finishes its headers is closed', async () => {
  const host = await cappedNode();
  const [silent, slow] = [await rawSocket(host.url), await rawSocket(host.url)];
  slow.write('GET / HTTP/1.1\r\n');
  const answers = await Promise.all([silent, slow].map((socket) => once(socket, 'data')));
  expect(answers.map(String)).toEqual(times(2, () => expect.stringContaining('408')));
});
