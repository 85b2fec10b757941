import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { generateTrace, opsOf, patchesOf, textsAfter } from '../support/edits.js';
import { Host } from '../support/processes.js';
import { testDice } from '../support/seeded.js';
import { sized } from '../support/size.js';

const DISK_HOOK = fileURLToPath(new URL('disk-hook.js', import.meta.url));
const KILLS = sized(4, 20);
const IN_FLIGHT = 300;

/**
 * Keeps a few hundred deltas in flight, from revision `from` until the node goes, and calls
 * `interrupt` at the `count`th reply. Gives the last revision sent, and the last acknowledged.
 */
async function burst(client, work_id, patches, from, count, interrupt) {
  let sent = from;
  let acknowledged = from;
  const lane = async () => {
    while (sent < patches.length) {
      const delta = { work_id, base_revision: sent, ops: opsOf(patches[sent++]) };
      const revision = await client.call('work_revise_delta', delta).catch((error) => {
        if (error.frame !== undefined) throw error;
      });
      if (revision === undefined) return;
      acknowledged = revision;
      if (revision === from + count) interrupt();
    }
  };
  await client.call('work_grab', { work_id });
  await Promise.all(Array.from({ length: IN_FLIGHT }, lane));
  return { sent, acknowledged };
}

describe('in the middle of a burst', () => {
  it(`SIGKILL loses no acknowledged edit, ${KILLS} times over`, async () => {
    const dice = testDice();
    const patches = patchesOf(generateTrace(dice, 4000 * KILLS));
    const host = await Host.create();
    let client = await (await host.start()).connect();
    const work_id = await client.create('');
    let held = 0;

    for (let round = 0; round < KILLS; round++) {
      const kill = () => host.program.kill('SIGKILL');
      const { sent, acknowledged } = await burst(
        client,
        work_id,
        patches,
        held,
        1 + dice.below(1500),
        kill,
      );
      await host.program.exited;
      expect(sent, 'edits were in flight').toBeGreaterThan(acknowledged);
      await host.expectVerified();

      client = await (await host.start()).connect();
      held = await client.call('work_revision_count', { work_id });
      expect(held).toBeGreaterThanOrEqual(acknowledged);
      const texts = [await client.text(work_id, acknowledged), await client.text(work_id)];
      expect(texts).toEqual(textsAfter(patches.slice(0, held), [acknowledged, held]));
    }
  });

  it.each(['SIGINT', 'SIGTERM'])(
    '%s answers all that it applied, and exits with 0',
    async (signal) => {
      const patches = patchesOf(generateTrace(testDice(), 30_000));
      const host = await Host.create();
      const client = await (await host.start()).connect();
      const work_id = await client.create('');
      const { acknowledged } = await burst(client, work_id, patches, 0, 500, () =>
        host.program.kill(signal),
      );
      expect([await host.program.exited, await client.closed]).toEqual([0, 1001]);
      expect(host.program.logs.map((log) => log.msg)).toEqual([
        'founded a federation',
        'serving',
        'stopped',
      ]);

      await host.expectVerified();
      const again = await (await host.start()).connect();
      expect(await again.call('work_revision_count', { work_id })).toBe(acknowledged);
    },
  );
});

describe('a write that fails for another cause than space', () => {
  it('is never acknowledged, and stops the node with one line', async () => {
    const host = await Host.create();
    const marker = `${host.dataDir}.error`;
    await host.startWith({
      nodeFlags: ['--import', DISK_HOOK],
      env: { DISK_ERROR_FILE: marker },
    });
    const client = await host.connect();
    const id = await client.create('kept');
    writeFileSync(marker, 'Input/output error');
    await expect(client.create('lost')).rejects.toThrow('the socket closed');
    expect(await host.program.exited).toBe(1);
    expect(host.program.stderr).toMatch(/\nerror: stopped, because a write failed: Input.*\n$/);

    const again = await (await host.start()).connect();
    expect(await again.call('work_list')).toMatchObject([{ work_id: id, title: 'kept' }]);
  });
});
