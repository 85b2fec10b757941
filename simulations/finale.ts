// The end of every run, simulated or real: once the faults are over, all must come right.
import type { Acknowledged } from './checkers/acknowledged.js';
import type { Authority } from './checkers/authority.js';
import { checkConverged, type Ending, readLog } from './checkers/convergence.js';
import type { Findings } from './checkers/findings.js';
import { readLibrary, readVersions } from './checkers/library.js';
import type { Progress } from './checkers/progress.js';
import type { Readings } from './checkers/readings.js';
import type { Site } from './clients/site.js';
import type { Writers } from './clients/writers.js';
import type { Dice } from './world/dice.js';

export interface Finale {
  /** The honest nodes. */
  readonly sites: readonly Site[];
  readonly dice: Dice;
  readonly writers: Writers;
  readonly findings: Findings;
  readonly progress: Progress;
  readonly acknowledged: Acknowledged;
  readonly readings: Readings;
  readonly authority: Pick<Authority, 'checkEnd'> | undefined;
}

export async function playFinale(finale: Finale): Promise<void> {
  const { sites, dice, writers, findings, progress } = finale;
  const voters = (await progress.settled(sites)).filter(({ status }) => status.role === 'voter');
  await Promise.all(
    dice
      .shuffled(voters)
      .slice(0, 2)
      .map(({ site }) => progress.decides(site)),
  );
  const members = (await progress.settled(sites)).map(({ site }) => site);
  await progress.replicated(members);
  // These writes come after the last new link and decision, so only live replication carries them.
  await Promise.all(
    dice
      .shuffled(members)
      .slice(0, 3)
      .map((site) => writers.edit(site, dice)),
  );
  await progress.replicated(members);
  if (findings.first === undefined) await inspect(finale, members);
}

async function inspect(finale: Finale, members: readonly Site[]): Promise<void> {
  const { sites, findings, acknowledged, readings, authority } = finale;
  const names = members.map(({ name }) => name);
  let first: Ending | undefined;
  for (const site of sites) {
    const { name } = site;
    await site.visit(async (port) => {
      const versions = await readVersions(port);
      acknowledged.checkOwn(name, versions, acknowledged.moment);
      await readings.readAgain(name, port);
      if (!members.includes(site)) return;

      const ending = { name, library: await readLibrary(port), log: await readLog(port) };
      checkConverged(findings, (first ??= ending), ending);
      acknowledged.checkMember(name, names, versions, ending.library);
      const keys = (await port.call('federation_status')).members.map(({ node_id }) => node_id);
      authority?.checkEnd(
        name,
        keys,
        [...ending.library.works.values()].map(({ text }) => text),
      );
    });
  }
}
