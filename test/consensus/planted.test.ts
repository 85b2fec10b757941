// Each test plants a known mistake from outside, and expects the random runs to catch it.
import { afterEach, expect, it, vi } from 'vitest';
import { Disk } from '../../consensus/disk.js';
import { positionAfter } from '../../consensus/position.js';
import { quorumOf } from '../../consensus/quorum.js';
import { checkJustified, newViewFrom, preparedViewOf } from '../../consensus/view-change.js';
import { eachSeed } from '../support/seeded.js';
import { Host } from './host.js';
import { playRun } from './random-run.js';
import { digestOf } from './wire.js';

vi.mock('../../consensus/quorum.js', { spy: true });
vi.mock('../../consensus/position.js', { spy: true });
vi.mock('../../consensus/view-change.js', { spy: true });

afterEach(() => {
  vi.resetAllMocks();
  vi.restoreAllMocks();
});

/** The runs end at the first violation, which comes long before the last of them. */
const runs = () => eachSeed(400, (dice, run) => playRun(dice, run, 'twins'));

it('1. catches a quorum of 2f + 1', async () => {
  quorumOf.mockImplementation((voters) => 2 * Math.floor((voters - 1) / 3) + 1);
  await expect(runs()).rejects.toThrow(/^(quorum|agreement):/);
});

it('7. catches a new view that drops the prepared batch', async () => {
  checkJustified.mockImplementation(() => {});
  newViewFrom.mockImplementation((changes) => {
    const claims = changes.map(({ voter, signature, prepared }) => {
      return { voter, signature, preparedView: preparedViewOf(prepared) };
    });
    return { newView: { claims, certificate: null }, carried: undefined };
  });
  await expect(runs()).rejects.toThrow(/^agreement:/);
});

it('16. catches a host that sends before it flushes', async () => {
  const { accept } = Host.prototype;
  vi.spyOn(Host.prototype, 'accept').mockImplementation(function (effects) {
    this.reveal({ ...effects, decided: [] });
    accept.call(this, { ...effects, sends: [], signed: [] });
  });
  await expect(runs()).rejects.toThrow(/^(double vote|false blame: .* forgotten)/);
});

it('16. catches a replica that does not write its votes', async () => {
  const { save } = Disk.prototype;
  vi.spyOn(Disk.prototype, 'save').mockImplementation(function (key, value) {
    save.call(this, key, key === 'promises' ? undefined : value);
  });
  await expect(runs()).rejects.toThrow(/^(double vote|false blame: .* forgotten)/);
});

it('20. catches voters that take office a slot late', async () => {
  positionAfter.mockImplementation((before, { slot, batch }) => {
    const after = { ...before, slot, digest: digestOf(batch), view: batch.view };
    const epoch = before.epoch + (batch.voters === null ? 0 : 1);
    return { ...after, epoch, voters: before.elected ?? before.voters, elected: batch.voters };
  });
  await expect(runs()).rejects.toThrow(/^(electorate|quorum):/);
});
