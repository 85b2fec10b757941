import { describe, expect, it } from 'vitest';
import { DagWood } from '../../src/reconciliation/dagwood.js';
import { VersionVector } from '../../src/reconciliation/version-vector.js';
import { eachSeed } from '../support/seeded.js';

describe('DagWood', () => {
  it('extends a branch at its tip, and forks anywhere else', () => {
    const dagWood = new DagWood();
    const first = dagWood.newPositionAfter([dagWood.root()]);
    expect([dagWood.root(), first]).toEqual([
      { branch: 1, position: 1 },
      { branch: 3, position: 3 },
    ]);
    expect(dagWood.newPositionAfter([first])).toEqual({ branch: 3, position: 4 });
    expect(dagWood.newPositionAfter([first])).toEqual({ branch: 4, position: 3 });
  });

  it('orders positions as their sets of ancestors do', () =>
    eachSeed(10, (dice) => {
      const dagWood = new DagWood();
      const ancestors = new Map([[dagWood.root(), new Set([dagWood.root()])]]);
      for (let step = 0; step < 700; step++) {
        const known = [...ancestors.keys()];
        const parents = Array.from({ length: 1 + dice.below(3) }, () =>
          dice.pick(dice.chance(0.5) ? known.slice(-4) : known),
        );
        const position = dagWood.newPositionAfter(parents);
        ancestors.set(
          position,
          new Set([position, ...parents.flatMap((p) => [...ancestors.get(p)])]),
        );
      }
      const all = [...ancestors.keys()];
      for (const later of all) {
        const view = dagWood.view([later]);
        const expected = all.map((earlier) => ancestors.get(later).has(earlier)).join();
        expect(all.map((earlier) => dagWood.isLe(earlier, later)).join()).toBe(expected);
        expect(all.map((at) => at.position <= view.get(at.branch)).join()).toBe(expected);
      }
    }));
});

describe('VersionVector', () => {
  it('reads, joins and differs as a map does', () =>
    eachSeed(30, (dice) => {
      const pairs = [[VersionVector.EMPTY, new Map()]];
      for (let step = 0; step < 100; step++) {
        const [[a, mapA], [b, mapB]] = [dice.pick(pairs), dice.pick(pairs)];
        const branches = [...new Set([...mapA.keys(), ...mapB.keys()])].sort((x, y) => x - y);
        const rows = branches.map((at) => [at, mapA.get(at) ?? 0, mapB.get(at) ?? 0]);
        expect(branches.map((at) => [at, a.get(at), b.get(at)])).toEqual(rows);

        const differences = [];
        a.differences(b, (...row) => differences.push(row));
        expect(differences).toEqual(rows.filter(([, here, there]) => here !== there));

        const [branch, position] = [dice.below(dice.pick([16, 300, 70_000])), dice.below(9)];
        pairs.push([a.with(branch, position), new Map(mapA).set(branch, position)]);
        pairs.push([a.join(b), new Map(rows.map(([at, ...both]) => [at, Math.max(...both)]))]);
      }
    }));
});
