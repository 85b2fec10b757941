// A real paper, keystroke by keystroke: how fast it is taken, its room on disk, and opening it.
import assert from 'node:assert/strict';
import { present } from '../../src/runtime/invariant.js';
import { atLeast, atMost, counted, type Goal, type Report, under } from '../harness/figure.js';
import { inTurns, median, perSecond, samplesOf } from '../harness/measure.js';
import { repeats } from '../harness/settings.js';
import { textAfter } from '../inputs/patch.js';
import { readTrace, type Trace } from '../inputs/traces.js';
import { installPeers } from '../peers/installation.js';
import { openOnNode, replayOnNode, replayOnWeave, type StoredPaper } from './paper-ours.js';
import { openOnPeer, type PeerName, replayOnPeer, type SavedPaper } from './paper-peers.js';

const REPLAYS = repeats(5);
const NODE_REPLAYS = repeats(3);
const OPENINGS = repeats(5);
const PEERS: readonly PeerName[] = ['Yjs', 'Loro', 'Automerge'];

type Saved = Readonly<Record<PeerName, SavedPaper>>;

interface Comparison {
  readonly what: string;
  readonly value: number;
  readonly unit: string;
  readonly valueOf: (peer: PeerName) => number;
  readonly goals: Partial<Record<PeerName, Goal>>;
}

export async function paper(report: Report): Promise<void> {
  const trace = readTrace('automerge-paper');
  installPeers();
  const saved = await inMemory(report, trace);
  const stored = await onDisk(report, trace, saved);
  await opening(report, trace, stored, saved);
}

async function inMemory(report: Report, trace: Trace): Promise<Saved> {
  const saved = {} as Record<PeerName, SavedPaper>;
  const replay = async (peer: PeerName): Promise<number> => {
    saved[peer] = await replayOnPeer(peer, trace, middleOf(trace));
    return saved[peer].ms;
  };
  const times = {
    ...(await inTurns(REPLAYS, {
      ours: () => replayOnWeave(trace),
      Yjs: () => replay('Yjs'),
      Loro: () => replay('Loro'),
    })),
    // One sample of it takes longer than all of the others'.
    Automerge: [await replay('Automerge')],
  };
  const { length } = trace.patches;
  compare(report, {
    what: `${counted(length)} edits in memory`,
    value: perSecond(length, median(times.ours)),
    unit: 'edits/s',
    valueOf: (peer) => perSecond(length, median(times[peer])),
    goals: { Yjs: atLeast(2) },
  });
  return saved;
}

async function onDisk(report: Report, trace: Trace, saved: Saved): Promise<StoredPaper> {
  const samples = await samplesOf(NODE_REPLAYS, () => replayOnNode(trace));
  report({
    what: 'on a node, signed and flushed by the thousand',
    value: perSecond(trace.patches.length, median(samples.map(({ ms }) => ms))),
    unit: 'edits/s',
  });
  const kB = (part: keyof StoredPaper['bytes']): number =>
    median(samples.map(({ bytes }) => bytes[part])) / 1000;
  compare(report, {
    what: "LevelDB's files, indexed and compacted",
    value: kB('files'),
    unit: 'kB',
    valueOf: (peer) => saved[peer].bytes / 1000,
    goals: { Automerge: atMost(4) },
  });
  report({ what: "the ledger's keys and values", value: kB('ledger'), unit: 'kB' });
  report({ what: "the indexes' keys and values", value: kB('indexes'), unit: 'kB' });
  return present(samples[0]);
}

async function opening(
  report: Report,
  trace: Trace,
  stored: StoredPaper,
  saved: Saved,
): Promise<void> {
  const middle = middleOf(trace);
  const samples = await inTurns(OPENINGS, {
    ours: () => openOnNode(stored, middle),
    Yjs: () => openOnPeer(saved.Yjs),
    Loro: () => openOnPeer(saved.Loro),
    Automerge: () => openOnPeer(saved.Automerge),
  });
  const steps = [
    { step: 'end', what: 'opening it cold', text: trace.endContent },
    {
      step: 'middle',
      what: 'then reading its middle revision',
      text: textAfter(trace.patches.slice(0, middle)),
    },
  ] as const;
  for (const { step, what, text } of steps) {
    const valueOf = (side: keyof typeof samples): number => {
      const readings = samples[side].map((sample) => sample[step]);
      for (const { result } of readings) assert(result === text, `${side}: wrong ${step} text`);
      return median(readings.map(({ ms }) => ms));
    };
    compare(report, {
      what,
      value: valueOf('ours'),
      unit: 'ms',
      valueOf,
      goals: { Yjs: under(1) },
    });
  }
}

function middleOf({ patches }: Trace): number {
  return patches.length >> 1;
}

function compare(report: Report, { valueOf, goals, ...ours }: Comparison): void {
  for (const peer of PEERS) {
    report({ ...ours, beside: { what: peer, value: valueOf(peer) }, goal: goals[peer] });
  }
}
