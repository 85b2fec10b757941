import { cpSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { segmentsIn } from '../../src/ledger/volume.js';
import { KINDS } from '../../src/node/catalog.js';
import { openDataDirectory } from '../../src/storage/data-directory.js';
import { DATA, makeFixture, SHOWN } from '../fixtures/make.js';
import { shownBy } from '../fixtures/shown.js';
import { Host, xudanu } from '../support/processes.js';

if (import.meta.env.MODE === 'remake') it('makes the fixture again', makeFixture);

it('opens a data directory of format 1 whole, and shows the same after rebuilding it', async () => {
  const recorded = JSON.parse(readFileSync(SHOWN, 'utf8'));
  const hosts = await Host.many(2);
  for (const { dataDir } of hosts) cpSync(DATA, dataDir, { recursive: true });

  const { store } = await openDataDirectory(hosts[0].dataDir, { create: false });
  const keys = [];
  for await (const key of store.keys({ prefix: '' })) keys.push(key);
  const logs = keys.filter((key) => key.startsWith('index/subject/'));
  expect(logs.filter((key) => segmentsIn(store.get(key)).length > 1)).toHaveLength(1);
  await store.close();
  const ledger = ['pack', 'tail', 'chunk'].map((part) => `ledger/${part}/`);
  const prefixes = [...ledger, ...KINDS.map((kind) => `index/${kind}/`)];
  expect(prefixes.filter((prefix) => !keys.some((key) => key.startsWith(prefix)))).toEqual([]);

  const { stdout } = await xudanu('verify', hosts[1].dataDir, '--repair', '--json');
  expect(JSON.parse(stdout).repair).toMatchObject({ damaged: [], lost: [], old_store: null });
  const shown = hosts.map(async (host) => shownBy(await host.start(), recorded.names));
  expect(await Promise.all(shown)).toEqual([recorded, recorded]);
});
