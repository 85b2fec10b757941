// Repairs of LevelDB's real files.
import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, it, vi } from 'vitest';
import { repairDirectory } from '../../src/cli/repair.js';
import { openDataDirectory } from '../../src/storage/data-directory.js';
import { StoreReplacement } from '../../src/storage/store-replacement.js';
import { DATA } from '../fixtures/make.js';
import { Cluster } from '../support/cluster.js';
import { Dice } from '../support/dice.js';
import { scratchFolder } from '../support/folders.js';
import { sized } from '../support/size.js';

/** Of the fixture. */
const WORKS = 6;

beforeEach(() => {
  const progress = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  return () => progress.mockRestore();
});

function copyOfFixture() {
  const path = join(scratchFolder(), 'data');
  cpSync(DATA, path, { recursive: true });
  return path;
}

const fileIn = (path, pattern) =>
  join(
    path,
    'store',
    readdirSync(join(path, 'store')).find((name) => pattern.test(name)),
  );

/** How many works a node lists that starts from the directory. */
async function worksIn(path) {
  const { store, secretKey } = await openDataDirectory(path, { create: false });
  const own = await new Cluster().start('a', { store, secretKey });
  const works = await own.node.reader.list({ limit: Infinity });
  await own.node.stop();
  await store.close();
  return works.length;
}

it('leaves a store that passes and starts, wherever a table is overwritten', async () => {
  const dice = new Dice(9);
  let noticed = 0;
  for (let round = 0; round < sized(3, 150); round++) {
    const path = copyOfFixture();
    const table = fileIn(path, /\.ldb$/);
    const bytes = readFileSync(table);
    bytes.set(dice.bytes(8), dice.below(bytes.length - 8));
    writeFileSync(table, bytes);
    const { verification, repaired, losses, kept } = await repairDirectory(path);
    expect(verification.problems, `round ${round}`).toEqual([]);
    expect(kept !== undefined && existsSync(kept)).toBe(losses.length > 0);
    const works = await worksIn(path);
    if (losses.length === 0) expect(works, `round ${round}`).toBe(WORKS);
    if (repaired.length > 0) noticed++;
  }
  expect(noticed).toBeGreaterThan(0);
});

it.each([
  ['garbled', (path) => writeFileSync(fileIn(path, /^MANIFEST/), 'garbage'.repeat(9))],
  ['gone', (path) => rmSync(fileIn(path, /^CURRENT/))],
])('pieces a store together whose list of files is %s', async (_, damage) => {
  const path = copyOfFixture();
  damage(path);
  await expect(worksIn(path)).rejects.toThrow('verify --repair mends it');
  expect(await repairDirectory(path)).toMatchObject({ isOrderKept: true, sitsOut: true });
  expect(await worksIn(path)).toBe(WORKS);
});

it('can be interrupted while it builds, and at each step of its swap', async () => {
  const path = copyOfFixture();
  const building = await StoreReplacement.begin(path);
  await (await building.newStore('store')).close();
  await expect(repairDirectory(path)).rejects.toThrow('in use');
  await building.old.close();
  expect(await worksIn(path)).toBe(WORKS);

  for (const step of [(from, to) => cpSync(from, to, { recursive: true }), renameSync]) {
    step(join(path, 'store'), join(path, 'store.repaired'));
    await expect(worksIn(path)).rejects.toThrow('is unfinished');
    expect(await repairDirectory(path)).toMatchObject({ repaired: [], losses: [] });
    expect([await worksIn(path), existsSync(join(path, 'repair'))]).toEqual([WORKS, false]);
  }
});
