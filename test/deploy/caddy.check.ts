import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import sharp from 'sharp';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { allShow, eventually, Program, sameDigest } from '../support/processes.js';
import { inBrowser, Reader } from '../web/reader.js';
import { ProxiedNode } from './proxied-node.js';

const GATE_PASSWORD = 'gate-heron-lantern';
const AUTH = `ada:${GATE_PASSWORD}`;

let users: string;

beforeAll(() => {
  const hash = execFileSync('caddy', ['hash-password'], { input: `${GATE_PASSWORD}\n` });
  users = `bob ${hash.toString()}ada ${hash.toString()}`;
});

async function statusThrough(node: ProxiedNode, auth = ''): Promise<Program> {
  const url = node.url.replace('//', auth === '' ? '//' : `//${auth}@`);
  const env = { NODE_EXTRA_CA_CERTS: node.rootCertificate };
  const command = new Program(['federation', 'status', '--json', '--url', url], { env });
  await command.exited;
  return command;
}

it('guards all but /federation with Basic Auth, and federates through two proxies', async () => {
  const guarded = await ProxiedNode.create('localhost', users);
  const open = await ProxiedNode.create('127.0.0.1');
  await Promise.all([guarded.start('--peer', open.url), open.start('--peer', guarded.url)]);
  await allShow([guarded, open], { role: 'voter', voters: 2, peers: 1 });

  for (const path of ['/', '/health', '/metrics', '/_app/app.js', '/blobs/00', '/federation/x']) {
    expect(await guarded.get(path), path).toMatchObject({ status: 401 });
  }
  expect(await guarded.get('/', 'ada:wrong')).toMatchObject({ status: 401 });
  expect((await guarded.get('/', AUTH)).body).toContain('_app/app.js');
  expect((await open.get('/')).body).toContain('_app/app.js');
  expect(await guarded.get('/_app/../federation')).toEqual(await guarded.get('/federation'));

  expect((await statusThrough(guarded)).stderr).toContain('401');
  for (const { stdout } of [await statusThrough(guarded, AUTH), await statusThrough(open)]) {
    // The proxies are all that either node tells the other of.
    const gateways = JSON.parse(stdout).members.flatMap((member) => member.gateways);
    expect(gateways.toSorted()).toEqual([open.url, guarded.url]);
  }

  expect(await guarded.program.kill('SIGINT')).toBe(0);
  await expect(guarded.get('/', AUTH)).rejects.toThrow('ECONNREFUSED');
  expect(existsSync(join(guarded.dataDir, 'running.json'))).toBe(false);
});

inBrowser('the app signs in, writes and uploads under Basic Auth, and a peer gets it', async () => {
  const guarded = await ProxiedNode.create('127.0.0.1', users);
  const open = await ProxiedNode.create('127.0.0.1');
  await Promise.all([guarded.start('--peer', open.url), open.start('--peer', guarded.url)]);
  await allShow([guarded, open], { voters: 2, peers: 1 });
  const httpCredentials = { username: 'ada', password: GATE_PASSWORD };
  const writer = await Reader.at(guarded, '/', { ignoreHTTPSErrors: true, httpCredentials });
  const Token = readFileSync(join(guarded.dataDir, 'admin.token'), 'utf8').trim();
  await writer.signIn('Operator', { Token });
  await writer.page.locator('.account').waitFor();
  await writer.command('create Album');
  await writer.edit();
  await writer.append(' of May ');
  const create = { width: 30, height: 20, channels: 3, background: 'teal' };
  const picture = await sharp({ create }).png().toBuffer();
  await writer.give('paste', '.cm-content', [['teal.png', 'image/png', picture]]);
  await expectPicture(writer);
  await writer.save();
  await sameDigest([guarded, open]);

  const stranger = await Reader.at(open, writer.path, { ignoreHTTPSErrors: true });
  await stranger.sees('.cm-content', 'Album of May');
  await expectPicture(stranger);
  // A local client could write, so this shows that the node knows that it is behind a proxy.
  await stranger.command('create Graffiti');
  await stranger.sees('body', 'Sign in to do that on this node.');
});

function expectPicture({ page }: Reader): Promise<void> {
  const widths = (): Promise<number[]> =>
    page.locator('img.picture').evaluateAll((images) => images.map((image) => image.naturalWidth));
  return eventually(async () => expect(await widths()).toEqual([30]));
}

it.each([
  ['a password in place of a hash', '127.0.0.1', 'ada password', 'each line of PROXY_USERS'],
  ['a user with no password', '127.0.0.1', 'ada ', 'each line of PROXY_USERS'],
  ['a URL in place of a host', 'https://127.0.0.1', '', 'the site must be'],
])('refuses %s in one line, and makes nothing', async (_, host, badUsers, message) => {
  const node = await ProxiedNode.create(host, badUsers);
  expect(await node.launch().exited).toBe(1);
  expect(node.program.stderr).toMatch(new RegExp(`^error: ${message}.*\n$`));
  expect(existsSync(node.dataDir)).toBe(false);
});

it('stops the node when Caddy cannot listen', async () => {
  const node = await ProxiedNode.create('127.0.0.1');
  const squatter = createServer().listen(Number(new URL(node.url).port), '127.0.0.1');
  onTestFinished(() => void squatter.close());
  await once(squatter, 'listening');
  expect(await node.launch().exited).toBe(1);
  expect(node.program.stderr).toContain('address already in use');
  expect(existsSync(join(node.dataDir, 'running.json'))).toBe(false);
});
