// A trace sent as fast as a writer can, through one server process, to a reader.
import assert from 'node:assert/strict';
import { NodeProcess } from '../drivers/node-process.js';
import type { SocketClient } from '../drivers/socket-client.js';
import { readText, Writer } from '../drivers/writer.js';
import { atLeast, counted, type Figure, type Report } from '../harness/figure.js';
import { isolated } from '../harness/isolated.js';
import { inTurns, median, perSecond, timed } from '../harness/measure.js';
import { repeats } from '../harness/settings.js';
import { readTrace, type Trace } from '../inputs/traces.js';
import { installPeers } from '../peers/installation.js';
import { burstThroughYWebsocket, type Passes } from '../peers/y-websocket.js';

const SAMPLES = repeats(5);

export async function burst(report: Report): Promise<void> {
  const trace = readTrace('friendsforever_flat');
  installPeers();
  const { ours, theirs } = await inTurns(SAMPLES, {
    ours: () => burstThroughNode(trace),
    theirs: () => burstThroughYWebsocket(trace),
  });
  const { length } = trace.patches;
  const rates = (pass: keyof Passes): Pick<Figure, 'value' | 'unit' | 'beside'> => {
    const rateOf = (samples: Passes[]): number =>
      perSecond(length, median(samples.map((passes) => passes[pass])));
    return {
      value: rateOf(ours),
      unit: 'edits/s',
      beside: { what: 'y-websocket', value: rateOf(theirs) },
    };
  };
  const what = `${counted(length)} edits, from a writer to a reader`;
  report({ what, ...rates('again'), goal: atLeast(1.5) });
  report({ what: 'the same, as the first thing that the processes do', ...rates('first') });
}

const burstThroughNode = isolated(
  { module: import.meta.url, label: 'burst-clients', isOurs: true },
  async (trace: Trace): Promise<Passes> => {
    const node = await new NodeProcess('burst-node').start();
    const passes = { first: await passThrough(node, trace), again: await passThrough(node, trace) };
    await node.stop();
    return passes;
  },
);

/** Gives the milliseconds until every edit is acknowledged, and the reader holds the final text. */
async function passThrough(node: NodeProcess, { patches, endContent }: Trace): Promise<number> {
  const writer = await Writer.create(await node.connect());
  const reader = await Follower.start(await node.connect(), writer.id);
  const { ms, result } = await timed(() => {
    const acknowledged = Promise.all(patches.map((patch) => writer.edit(patch)));
    return Promise.all([reader.textFrom(patches.length), acknowledged]);
  });
  assert(result[0] === endContent, 'the reader has the wrong text');
  return ms;
}

/** Events carry no text, so it fetches that whenever it has heard of more, one fetch at a time. */
class Follower {
  private heard = 0;
  private wake: (() => void) | undefined;

  private constructor(
    private readonly client: SocketClient,
    private readonly id: number,
  ) {}

  static async start(client: SocketClient, id: number): Promise<Follower> {
    const follower = new Follower(client, id);
    await client.onRevision(id, (revision) => {
      follower.heard = revision;
      follower.wake?.();
    });
    return follower;
  }

  /** Follows the work until it holds that revision. */
  async textFrom(revision: number): Promise<string> {
    let [held, text] = [0, ''];
    while (held < revision) {
      if (this.heard === held) await new Promise<void>((resolve) => (this.wake = resolve));
      held = this.heard;
      text = await readText(this.client, this.id);
    }
    return text;
  }
}
