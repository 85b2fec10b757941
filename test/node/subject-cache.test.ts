import { describe, expect, it } from 'vitest';
import { Cluster, expectConverged } from '../support/cluster.js';

/** By the cache's estimate, each takes a little over 200 KiB. */
const SMALL = 'small'.repeat(8000);
const LARGE = SMALL.repeat(4);

/** Which of these works a read has to load. */
function loadedAmong(member, ids) {
  return ids.filter((id) => {
    member.store.readKeys = [];
    member.text(id);
    return member.store.readKeys.some((key) => key.startsWith('index/subject/'));
  });
}

describe('the cache of subjects', () => {
  it('lets idle small ones go beyond 16 MiB, and keeps large ones and all that are in use', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const large = a.create(LARGE);
    const small = Array.from({ length: 120 }, (_, number) => a.create(`${number} ${SMALL}`));
    await cluster.run();
    const flushLater = async () => {
      await cluster.run(2500);
      a.create('');
      await cluster.settle();
    };

    a.text(large);
    for (let round = 0; round < 3; round++) {
      expect(loadedAmong(a, small)).toHaveLength(round === 0 ? small.length : 0);
      await flushLater();
    }
    await flushLater();
    expect(loadedAmong(a, [large, ...small.slice(-70)])).toEqual([]);
    expect(loadedAmong(a, small.slice(0, 40))).toHaveLength(40);
    await expectConverged([a]);
  });
});
