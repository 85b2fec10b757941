import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Client } from '../support/client.js';
import { Dice } from '../support/dice.js';
import { scratchFolder } from '../support/folders.js';
import { eventually, Host, Program, xudanu } from '../support/processes.js';

async function expectFailure(args, message) {
  const { code, stdout, stderr } = await xudanu(...args);
  expect(stderr).toMatch(/^error: [^\n]+\n$/);
  expect(stderr).toMatch(message);
  expect([code, stdout]).toEqual([1, '']);
}

describe('run', () => {
  it('picks a port, prints only its URL, and says that it runs in memory', async () => {
    const program = new Program(['run', '127.0.0.1:0']);
    const url = await program.url();
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:[1-9]\d+$/);
    const client = await Client.connect(url);
    expect(await client.text(await client.create('kept for now'))).toBe('kept for now');
    await eventually(() => expect(program.stderr).toContain('running in memory'));
    expect(await program.kill('SIGINT')).toBe(0);
    expect(program.stdout).toBe(`${url}\n`);
  });

  it('stops with the npm that started it', async () => {
    const npm = spawn('npm', [
      'run',
      '--silent',
      '--ignore-scripts',
      'xudanu',
      'run',
      '127.0.0.1:0',
    ]);
    let log = '';
    npm.stderr.on('data', (data) => (log += data));
    await once(npm.stdout, 'data');
    npm.kill('SIGTERM');
    await once(npm, 'close');
    expect(log).toContain('"msg":"stopped"');
  });

  it('serves /health', async () => {
    const host = await Host.create();
    const node_id = await host.init();
    const before = await (await host.start()).health();
    const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
    const hash = expect.stringMatching(/^[0-9a-f]{64}$/);
    expect(before).toEqual({
      ...{ status: 'ok', version, node_id, federation_id: hash, mode: 'closed', role: 'voter' },
      ...{ members: 1, voters: 1, peers: 0, digest: hash },
    });
    await (await host.connect()).create('');
    expect((await host.health()).digest).not.toBe(before.digest);
  });

  it('refuses a port or a directory that is in use, and leaves their user alone', async () => {
    const host = await (await Host.create()).start();
    const client = await host.connect();
    const tcp = (await host.multiaddrs())[0].replace(/\/p2p.*/, '');
    await expectFailure(
      ['run', host.address],
      /cannot listen on 127.0.0.1:\d+: the port is in use/,
    );
    await expectFailure(['run', '127.0.0.1:0', '--p2p-listen', tcp], /in use/);
    for (const command of [['run', '127.0.0.1:0'], ['verify'], ['init']]) {
      await expectFailure([...command, host.dataDir], /is in use by another xudanu process/);
    }
    expect(await client.text(await client.create('still here'))).toBe('still here');
  });

  it.each([
    [['run', '--pear', 'x'], /unknown option '--pear'.*--peer/],
    [['run', '--peer'], /argument missing/],
    [['run', '--peer', 'ftp://localhost'], /--peer.*ftp/],
    [['run', '--federation-mode', 'ajar'], /closed, open/],
    [['run', '--p2p-listen', 'nonsense'], /--p2p-listen.*nonsense/],
    [['run', '127.0.0.1:99999'], /not an address to listen on/],
    [['run', '127.0.0.1:0', ''], /empty string/],
    [['run', '127.0.0.1:0', 'a', 'b'], /too many arguments/],
    [['run', '--invite', 'xudanu1-AAAAAAAAAAAA'], /the invite is cut short or mistyped/],
    [['federation', 'status', '--data-dir', 'nowhere'], /no node is running on nowhere/],
    [['federation', 'invite', '--expires', 'soon'], /--expires.*such as 90s/],
    [['walk'], /unknown command 'walk'/],
    [['verify'], /missing required argument/],
  ])('answers %j with one line', expectFailure);
});

describe('a data directory', () => {
  it('is initialized once, with secrets that only its owner can read', async () => {
    const host = await Host.create();
    await host.init();
    for (const name of ['node.key', 'admin.token']) {
      expect(statSync(join(host.dataDir, name)).mode & 0o777).toBe(0o600);
    }
    await expectFailure(['init', host.dataDir], /already initialized/);
    expect((await xudanu('verify', host.dataDir)).stdout).toBe(
      'ok: blocks 0, changes 0, works 0, decisions 0\n',
    );
  });

  it('of a newer format is refused, untouched', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'format.json'), '{"format":2}');
    for (const command of [['run', '127.0.0.1:0'], ['verify']]) {
      await expectFailure([...command, folder], /format version 2, newer than .* 1; upgrade/);
    }
    expect(readdirSync(folder)).toEqual(['format.json']);
  });

  it("is not made in a file, among someone's files, or by verify", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'notes.txt'), 'mine');
    await expectFailure(['run', '127.0.0.1:0', folder], /neither empty nor .* "notes.txt"/);
    await expectFailure(['init', join(folder, 'notes.txt')], /is not a directory/);
    await expectFailure(['verify', join(folder, 'absent')], /is not a xudanu data directory/);
    expect(readdirSync(folder)).toEqual(['notes.txt']);
  });

  it('is finished after an initialization that was cut short', async () => {
    const host = await Host.create();
    mkdirSync(join(host.dataDir, 'store'), { recursive: true });
    writeFileSync(join(host.dataDir, 'node.key.new'), 'half');
    expect(await (await host.start()).health()).toMatchObject({ status: 'ok' });
  });

  it('keeps its identity when an editor has saved its files again', async () => {
    const host = await Host.create();
    const node_id = await host.init();
    const resave = (name, encoding) => {
      const text = readFileSync(join(host.dataDir, name), 'utf8').replace('\n', '\r\n');
      writeFileSync(join(host.dataDir, name), `\ufeff${text}`, encoding);
    };
    resave('node.key', 'utf16le');
    resave('format.json', 'utf8');
    expect(await (await host.start()).health()).toMatchObject({ node_id });

    await host.stop();
    writeFileSync(join(host.dataDir, 'node.key'), 'abc');
    await expectFailure(['verify', host.dataDir], /node.key is damaged/);
  });
});

describe('verify', () => {
  it('says what is damaged when a byte on the disk has changed', async () => {
    const host = await (await Host.create()).start();
    const text = new Dice(1).bytes(600).toString('base64');
    const id = await (await host.connect()).create(text);
    await host.stop();
    // Opening the store moves LevelDB's log into a table, where the text lies in the clear.
    await host.expectVerified();

    const folder = join(host.dataDir, 'store');
    const table = join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.ldb')),
    );
    const bytes = readFileSync(table);
    bytes[bytes.indexOf(text.slice(400, 408))] ^= 1;
    writeFileSync(table, bytes);

    const { code, stdout, stderr } = await xudanu('verify', host.dataDir, '--json');
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      problems: [expect.stringMatching(/checksum/)],
    });
    expect(stderr).toMatch(
      new RegExp(`^error: .* is damaged: (ledger/|the index of work ${id}).*\n$`),
    );
  });
});
