import { copyFileSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import sharp from 'sharp';
import { expect, it } from 'vitest';
import { PASSWORD } from '../client/clients.js';
import { Client } from '../support/client.js';
import { allShow, eventually, Host } from '../support/processes.js';
import { gitUrl, packedTarball, Project } from './project.js';

const MANIFEST = JSON.parse(readFileSync('package.json', 'utf8'));
const CONSUMER = 'test/deploy/consumer.ts';
const REACT = `react@${MANIFEST.devDependencies.react}`;

async function expectTypes(project: Project): Promise<void> {
  copyFileSync(CONSUMER, join(project.folder, 'consumer.ts'));
  const flags = [
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2023',
    '--verbatimModuleSyntax',
  ];
  const compiler = resolve('node_modules/typescript/bin/tsc');
  expect(await project.run('node', compiler, ...flags, 'consumer.ts')).toBe('');
}

/** Each of the two commands runs a node. */
async function expectFederation(project: Project): Promise<void> {
  const hosts = await Host.many(2);
  const [writer, reader] = hosts;
  const start = (host: Host, name: string, peer: Host): Promise<Host> =>
    host.startWith({ command: [project.command(name)], env: project.env }, '--peer', peer.address);
  await Promise.all([start(writer, 'xudanu', reader), start(reader, 'xudanu-server', writer)]);
  await allShow(hosts, { version: MANIFEST.version, role: 'voter', voters: 2, peers: 1 });
  await expectApp(writer);

  const outcome = JSON.parse(await project.run('node', 'consumer.js', writer.address));
  expect(outcome).toMatchObject({ quorum: 3, hasPosition: true });
  const client = await Client.connect(reader.url);
  await eventually(async () =>
    expect(await client.text(outcome.id)).toBe('Installed, and in use.'),
  );

  // Pictures need a native module, and passwords a worker's file.
  const create = { width: 30, height: 20, channels: 3, background: 'teal' };
  const body = await sharp({ create }).png().toBuffer();
  const headers = { 'content-type': 'image/png' };
  const upload = await fetch(`${writer.url}/blobs`, { method: 'PUT', headers, body });
  expect(await upload.json()).toMatchObject({ width: 30 });
  await client.call('account_create', { name: 'ada', password: PASSWORD });

  await Promise.all(hosts.map((host) => host.stop()));
}

async function expectApp({ url }: Host): Promise<void> {
  const page = await (await fetch(url)).text();
  const assets = [...page.matchAll(/"(_app\/[^"]+)"/g)].map(([, path]) => path);
  expect(assets).toContain('_app/app.js');
  for (const path of assets) {
    const served = await (await fetch(`${url}/${path}`)).text();
    expect(served === readFileSync(join('dist/web', path), 'utf8'), path).toBe(true);
  }
}

it('the consumer imports every export', () => {
  const imported = [...readFileSync(CONSUMER, 'utf8').matchAll(/from 'xudanu(.*)'/g)];
  const paths = imported.map(([, path]) => `.${path}`);
  expect([...paths, './package.json'].toSorted()).toEqual(Object.keys(MANIFEST.exports).toSorted());
});

it('installed from npm pack, it has its types, serves and federates, on Node 24 too', async () => {
  const project = new Project();
  await project.install(await packedTarball(), REACT);
  await expectTypes(project);
  await expectFederation(project);

  const runtime = new Project();
  await runtime.install('node@24');
  project.node = runtime.command('node');
  expect(await project.run('node', '--version')).toMatch(/^v24\./);
  await expectFederation(project);
});

it('installed from a git URL, it has its types, serves and federates', async () => {
  const project = new Project();
  await project.install(await gitUrl(), REACT);
  await expectTypes(project);
  await expectFederation(project);
});
