// A second real node catches up with a stocked one, while a client types at each.
import { loopbackAddress } from '../drivers/bench-node.js';
import { NodeProcess } from '../drivers/node-process.js';
import { peakMBAfter } from '../drivers/resident-memory.js';
import type { SocketClient } from '../drivers/socket-client.js';
import { samplesOf } from '../harness/measure.js';
import { until } from '../harness/until.js';
import { Bystander } from './bystander.js';
import type { Site } from './site.js';

const POLL_MS = 20;
const CHECKED_WORKS = 200;

export interface Arrival {
  readonly dataDir: string;
  /** Both count from when the newcomer first served, which leaves out loading the program. */
  readonly levelMs: number;
  readonly indexedMs: number;
  readonly peakMB: number;
  readonly edits: Readonly<Record<'atSource' | 'catchingUp' | 'indexing', readonly number[]>>;
}

/** The source listens for peers on `port`. Both nodes end up level and stopped. */
export async function admitNewcomer(site: Site, port: number): Promise<Arrival> {
  const source = await site.node.start('--p2p-listen', loopbackAddress(port));
  const atSource = await Bystander.at(source);
  // A search waits for whatever the source had left to index.
  await (await site.visit()).findRefs(site.anyWork());
  const newcomer = await new NodeProcess(`${site.label}-newcomer`).join(source);

  const arriving = arrive(site, newcomer, atSource);
  const peakMB = await peakMBAfter(newcomer, arriving);
  await newcomer.levelWith(source);
  await atSource.check();
  const visitor = await site.visit(newcomer);
  await samplesOf(CHECKED_WORKS, () => visitor.read(site.anyWork()));
  await Promise.all([source.stop(), newcomer.stop()]);
  return { ...(await arriving), peakMB, dataDir: newcomer.dataDir };
}

async function arrive(
  site: Site,
  newcomer: NodeProcess,
  bystanderAtSource: Bystander,
): Promise<Omit<Arrival, 'dataDir' | 'peakMB'>> {
  const sinceStart = (): number => performance.now() - newcomer.servingSince;
  const [bystander, client, visitor] = await Promise.all([
    Bystander.at(newcomer),
    newcomer.connect(),
    site.visit(newcomer),
  ]);
  // Digests never agree while both are being edited. The source's bystander made its work last.
  const level = holds(client, site.stock.ids.length + 2).then(sinceStart);
  const [atSource, catchingUp] = await Promise.all([
    bystanderAtSource.editsDuring(level),
    bystander.editsDuring(level),
  ]);
  const indexed = visitor.findRefs(site.anyWork()).then(sinceStart);
  const indexing = await bystander.editsDuring(indexed);
  await bystander.check();
  const edits = { atSource, catchingUp, indexing };
  return { levelMs: await level, indexedMs: await indexed, edits };
}

function holds(client: SocketClient, works: number): Promise<void> {
  const hasAll = async (): Promise<boolean> =>
    (await client.call('server_stats')).work_count === works;
  return until('the newcomer has every work', POLL_MS, hasAll);
}
