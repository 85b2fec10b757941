import { expect, it } from 'vitest';
import { MiB } from '../../src/runtime/limits.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { eachSeed } from '../support/seeded.js';
import { sized } from '../support/size.js';
import { keysOf, noise, servedHash, until, upload } from './blobs.js';

const NAMES = ['a', 'b', 'c'];
const CONTENTS = [0, 1, 500, 501, 502, MiB + 1].map((size) => noise(size));

it('ends with every acknowledged blob on every node, described alike, through cuts and crashes', async () => {
  await eachSeed(sized(3, 20), async (dice) => {
    const cluster = new Cluster(dice);
    const members = await cluster.mesh(...NAMES);
    const acknowledged = new Set();
    for (let step = 0; step < 30; step++) {
      const at = dice.below(NAMES.length);
      const [member, other] = [members[at], NAMES[(at + 1) % NAMES.length]];
      if (dice.chance(0.5)) {
        const preview = dice.chance(0.7) ? noise(9, dice.below(2)) : undefined;
        const { hash } = await upload(member, dice.pick(CONTENTS), `step/${step}`, preview);
        await member.node.settled();
        acknowledged.add(hash);
      } else if (dice.chance(0.3)) {
        const store = await member.store.copy();
        for (const name of NAMES) cluster.hub.cut(member.name, name);
        await member.node.stop();
        members[at] = await cluster.start(member.name, { store });
      } else {
        cluster.hub[dice.chance(0.3) ? 'cut' : 'heal'](member.name, other);
      }
      // A few turns leave transfers half done for the next step.
      let turns = dice.below(12);
      if (dice.chance(0.2)) await cluster.run(3000);
      else await until(cluster, () => turns-- === 0 || cluster.hub.inFlight === 0);
    }
    for (const one of NAMES) for (const other of NAMES) cluster.hub.heal(one, other);
    await cluster.run(20_000);

    await expectConverged(members);
    for (const member of members) {
      const { blobs } = member.node;
      expect(blobs.totals.count).toBe(acknowledged.size);
      for (const hash of acknowledged) {
        expect(await servedHash(member, hash)).toBe(hash);
        const { subject } = await members[0].node.blobs.obtain(hash);
        expect((await blobs.obtain(hash)).subject).toBe(subject);
      }
      expect(await keysOf(member, 'blob/loose/')).toEqual([]);
      expect(Object.values(member.node.counters().dropped)).toEqual([0, 0, 0, 0]);
    }
  });
});
