import { setTimeout as pause } from 'node:timers/promises';
import { interruption } from '../interruption.js';
import { prepareFolder, readRecord, writeRecord } from './folder.js';
import { DEFAULT_PORT, placesIn } from './layout.js';
import { LocalNode } from './local-node.js';
import { checkPortsAreFree } from './ports.js';
import { lossAsText, nodesAsJson, nodesAsText, type RunningNode } from './report.js';

const POLL_MS = 100;
const START_TIMEOUT_MS = 120_000;

export interface ClusterFlags {
  readonly port?: number;
  readonly json?: boolean;
}

export async function cluster(folder: string, flags: ClusterFlags): Promise<void> {
  const formed = readRecord(folder);
  const port = flags.port ?? formed?.port ?? DEFAULT_PORT;
  const places = placesIn(folder, port);
  await checkPortsAreFree(places);
  prepareFolder(folder);
  // A reader that has had its line, as `head` has, is no reason to stop.
  for (const output of [process.stdout, process.stderr]) output.on('error', () => undefined);

  const stopping = new AbortController();
  const interrupted = interruption().then(() => undefined);
  const nodes: LocalNode[] = [];
  try {
    for (const place of places) {
      const others = places.filter((other) => other !== place);
      nodes.push(new LocalNode(place, others));
    }
    // Once it has formed, its operator may have demoted or expelled a node.
    const ready = untilReady(
      nodes,
      formed === undefined ? areAllVoters : () => true,
      stopping.signal,
    );
    const running = await Promise.race([ready, interrupted, ...nodes.map(failureToStart)]);
    if (running === undefined) return;
    if (formed?.port !== port) writeRecord(folder, { port });
    process.stdout.write(flags.json === true ? nodesAsJson(running) : nodesAsText(running));
    await Promise.race([interrupted, reportLosses(nodes, stopping.signal)]);
  } finally {
    stopping.abort();
    await Promise.all(nodes.map((node) => node.stop()));
  }
}

async function untilReady(
  nodes: readonly LocalNode[],
  isReady: (running: readonly RunningNode[]) => boolean,
  signal: AbortSignal,
): Promise<RunningNode[]> {
  const deadline = performance.now() + START_TIMEOUT_MS;
  while (performance.now() < deadline) {
    const running = await thoseAnswering(nodes);
    if (running.length === nodes.length && isReady(running)) return running;
    await pause(POLL_MS, undefined, { signal });
  }
  const logs = nodes.map(({ place }) => place.logFile).join(', ');
  throw new Error(`the cluster did not form in ${START_TIMEOUT_MS / 1000} seconds; see ${logs}`);
}

async function thoseAnswering(nodes: readonly LocalNode[]): Promise<RunningNode[]> {
  const healths = await Promise.all(nodes.map((node) => node.health()));
  return nodes.flatMap(({ place, pid }, index) => {
    const health = healths[index];
    return health === undefined ? [] : [{ place, pid, health }];
  });
}

function areAllVoters(running: readonly RunningNode[]): boolean {
  const { length } = running;
  return running.every(({ health }) => health.voters === length && health.peers === length - 1);
}

async function failureToStart(node: LocalNode): Promise<never> {
  throw new Error(`${node.place.name} did not start: ${await node.ended}`);
}

async function reportLosses(nodes: readonly LocalNode[], stopping: AbortSignal): Promise<never> {
  const report = async (node: LocalNode): Promise<void> => {
    const cause = await node.ended;
    if (!stopping.aborted) process.stderr.write(lossAsText(node.place, cause));
  };
  await Promise.all(nodes.map(report));
  throw new Error('every node that this command started is down');
}
