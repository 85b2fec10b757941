// The end of every run, simulated or real: once the faults are over, all must come right.
import type { Port } from '../src/cli/port.js';
import type { Acknowledged } from './checkers/acknowledged.js';
import type { Authority } from './checkers/authority.js';
import { checkConverged, type Ending, readLog } from './checkers/convergence.js';
import type { Findings } from './checkers/findings.js';
import { checkHypertext } from './checkers/hypertext.js';
import { readLibrary } from './checkers/library.js';
import type { Progress } from './checkers/progress.js';
import type { Readings } from './checkers/readings.js';
import { checkLabels, readRecords } from './checkers/records.js';
import { checkRights } from './checkers/rights.js';
import { inPublic, type Site } from './clients/site.js';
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
      .map((site) => writers.edit(inPublic(site), dice)),
  );
  for (let isStill = false; !isStill;) {
    await progress.replicated(members);
    if (findings.first !== undefined) return;
    isStill = await compare(finale, members);
  }
  for (const site of sites) await checkOwn(finale, site);
}

/** False if blocks arrived meanwhile, as a liar's can at any time, so that nothing was compared. */
async function compare(finale: Finale, members: readonly Site[]): Promise<boolean> {
  const { findings, acknowledged, authority } = finale;
  const digests = (): Promise<unknown[]> => Promise.all(members.map((site) => site.digest()));
  const names = members.map(({ name }) => name);
  const before = await digests();
  const endings: Ending[] = [];
  for (const site of members) {
    const { name } = site;
    await site.visit(async (port) => {
      const versions = await acknowledged.versionsAt(site, port);
      const library = await readLibrary(port);
      const records = await readRecords(site, acknowledged.ownersKey);
      checkLabels(findings, name, records, acknowledged.labelled);
      endings.push({ name, library, records, log: await readLog(port) });
      acknowledged.checkMember(name, names, versions, library);
      checkRights(findings, name, library);
      await checkUploads(finale, name, port, names);
      const keys = (await port.call('federation_status')).members.map(({ node_id }) => node_id);
      const texts = [...library.works.values()].map(({ text }) => text);
      authority?.checkEnd(name, keys, texts);
    });
  }
  if (new Set([...before, ...(await digests())]).size > 1) return false;
  for (const ending of endings) checkConverged(findings, endings[0] ?? ending, ending);
  for (const { name, library } of endings.slice(0, 1)) checkHypertext(findings, name, library);
  return true;
}

function checkOwn(finale: Finale, site: Site): Promise<void> {
  const { acknowledged, readings } = finale;
  return site.visit(async (port) => {
    await checkUploads(finale, site.name, port, [site.name]);
    acknowledged.checkOwn(
      site.name,
      await acknowledged.versionsAt(site, port),
      acknowledged.moment,
    );
    await readings.readAgain(site.name, port);
  });
}

async function checkUploads(
  { acknowledged, findings }: Finale,
  name: string,
  port: Port,
  origins: readonly string[],
): Promise<void> {
  for (const { hash: content_hash, data } of acknowledged.uploadsAt(origins)) {
    const isHeld = await port.call('blob_exists', { content_hash });
    if (isHeld && (await port.call('blob_get', { content_hash })) === data) continue;
    findings.report('durability', `${name} lacks blob ${content_hash}`);
  }
}
