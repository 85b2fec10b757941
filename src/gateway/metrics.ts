// What /metrics serves. docs/operations.md lists it, and says what to alert on.
import { Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { SeatReport } from '../federation/report.js';
import { ConflictCensus } from '../node/conflict-census.js';
import type { Node } from '../node/node.js';
import type { Sessions } from './sessions.js';

const SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

type Labels = Readonly<Record<string, string>>;
/** `undefined` leaves a metric without a sample. */
type Samples = number | boolean | undefined | readonly (readonly [Labels, number | boolean])[];

/** The node keeps its own counts; these copy them whenever they are scraped. */
class Mirror {
  readonly registry = new Registry();

  counter(
    name: string,
    help: string,
    read: () => Samples,
    labelNames: readonly string[] = [],
  ): void {
    this.add(Counter, { name, help, labelNames }, read);
  }

  gauge(
    name: string,
    help: string,
    read: () => Samples | Promise<Samples>,
    labelNames: readonly string[] = [],
  ): void {
    this.add(Gauge, { name, help, labelNames }, read);
  }

  private add(
    Kind: typeof Counter | typeof Gauge,
    about: { name: string; help: string; labelNames: readonly string[] },
    read: () => Samples | Promise<Samples>,
  ): void {
    const collect = async (): Promise<void> => {
      const samples = (await read()) ?? [];
      metric.reset();
      // A metric with no labels is otherwise reset to a sample of 0.
      metric.remove({});
      for (const [labels, value] of typeof samples === 'object'
        ? samples
        : [[{}, samples] as const]) {
        metric.inc(labels, Number(value));
      }
    };
    const metric: Counter | Gauge = new Kind({ ...about, registers: [this.registry], collect });
  }
}

export function metricsOf(node: Node, sessions: Sessions): Registry {
  const mirror = new Mirror();
  observeTimes(mirror, node, sessions);
  mirrorContent(mirror, node);
  mirrorPeers(mirror, node);
  mirrorGovernance(mirror, node);
  mirror.gauge('xudanu_sessions', "Clients' sessions.", () => sessions.count);
  mirror.gauge('process_resident_memory_bytes', 'Resident memory.', () =>
    process.memoryUsage.rss(),
  );
  mirror.counter('process_cpu_seconds_total', 'User and system time.', () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  });
  return mirror.registry;
}

function observeTimes(mirror: Mirror, node: Node, sessions: Sessions): void {
  const registers = [mirror.registry];
  const counts = new Map<string, Map<string, number>>();
  mirror.counter(
    'xudanu_operations_total',
    'Requests over the WebSocket. The outcome is ok, or an error code.',
    () =>
      [...counts].flatMap(([op, outcomes]) =>
        Array.from(outcomes, ([outcome, count]) => [{ op, outcome }, count] as const),
      ),
    ['op', 'outcome'],
  );
  const answering = new Histogram({
    ...{ name: 'xudanu_operation_seconds', labelNames: ['op'], buckets: SECONDS, registers },
    help: 'Time to answer a request, without the wait for its flush.',
  });
  const flushing = new Histogram({
    name: 'xudanu_flush_seconds',
    help: 'Time to write and flush a batch.',
    buckets: SECONDS,
    registers,
  });
  sessions.observe = (op, outcome, durationMs) => {
    const outcomes = counts.get(op) ?? new Map<string, number>();
    counts.set(op, outcomes.set(outcome, (outcomes.get(outcome) ?? 0) + 1));
    answering.observe({ op }, durationMs / 1000);
  };
  node.observeFlushes((durationMs) => flushing.observe(durationMs / 1000));
}

function mirrorContent(mirror: Mirror, node: Node): void {
  const census = new ConflictCensus(node.reader, node.libraryEvents);
  mirror.gauge('xudanu_works', 'Works, archived ones included.', () => node.reader.count);
  mirror.gauge('xudanu_blocks', 'Blocks in the ledger.', () => node.status().blocks);
  mirror.gauge(
    'xudanu_blob_bytes',
    'Bytes of the blobs that are held.',
    () => node.blobs.totals.bytes,
  );
  mirror.gauge('xudanu_conflicts', 'Open conflicts.', async () => (await census.take()).conflicts);
  mirror.gauge(
    'xudanu_conflicted_works',
    'Works with an open conflict.',
    async () => (await census.take()).works,
  );
  mirror.gauge(
    'xudanu_disk_full',
    '1 while writes are refused for lack of room.',
    () => node.room.isFull,
  );
}

function mirrorPeers(mirror: Mirror, node: Node): void {
  const eachPeer = (
    name: string,
    help: string,
    read: (member: SeatReport['members'][number]) => number | boolean | null,
  ): void => {
    const samples = (): Samples =>
      node.report()?.members.flatMap((member) => {
        const value = read(member);
        return member.node === node.id || value === null
          ? []
          : [[{ node_id: member.node, name: member.name }, value] as const];
      });
    mirror.gauge(name, help, samples, ['node_id', 'name']);
  };
  eachPeer(
    'xudanu_peer_reachable',
    '1 if a member can be reached, if only through others.',
    (member) => member.isReachable,
  );
  eachPeer(
    'xudanu_peer_blocks_behind',
    'How many blocks fewer a member had when it last said.',
    (member) => member.blocksBehind,
  );
  eachPeer(
    'xudanu_peer_decisions_behind',
    'The same, of decisions.',
    (member) => member.decisionsBehind,
  );
  mirror.counter(
    'xudanu_peer_drops_total',
    'Packs of blocks and other messages from peers that were dropped, by reason.',
    () => Object.entries(node.counters().dropped).map(([reason, count]) => [{ reason }, count]),
    ['reason'],
  );
  mirror.counter(
    'xudanu_invalid_changes_total',
    "Changes in peers' blocks that had no effect.",
    () => node.counters().invalidChanges,
  );
  mirror.counter(
    'xudanu_failed_dials_total',
    'Dials that failed.',
    () => node.counters().failedDials,
  );
}

function mirrorGovernance(mirror: Mirror, node: Node): void {
  mirror.gauge('xudanu_members', 'Members of the federation.', () => node.status().members);
  mirror.gauge('xudanu_voters', 'Those of them that vote.', () => node.status().voters);
  mirror.gauge(
    'xudanu_view',
    'The PBFT view. It rises when a primary is replaced.',
    () => node.report()?.view,
  );
  mirror.counter(
    'xudanu_decisions_total',
    "Decisions in the federation's log.",
    () => node.report()?.slot,
  );
  mirror.gauge(
    'xudanu_can_decide',
    '1 if a quorum of voters can be reached.',
    () => node.report()?.canDecide ?? false,
  );
  mirror.gauge(
    'xudanu_open_proposals',
    'Proposals that wait for operators.',
    () => node.report()?.proposals.length,
  );
}
