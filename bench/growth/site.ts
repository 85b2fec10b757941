import assert from 'node:assert/strict';
import { Dice } from '../../simulations/world/dice.js';
import { NodeProcess } from '../drivers/node-process.js';
import { inTurns, median, timed } from '../harness/measure.js';
import { repeats } from '../harness/settings.js';
import { mapBoth, type Pair } from './comparison.js';
import { ExpectedLibrary } from './expected-library.js';
import type { Stock } from './stock.js';
import { Visitor } from './visitor.js';

const STARTS = repeats(5);

/** A real node on a stocked data directory, with what it should hold. It starts out stopped. */
export class Site {
  readonly node: NodeProcess;
  readonly library: ExpectedLibrary;
  readonly dice = new Dice('site');

  constructor(
    readonly label: string,
    readonly stock: Stock,
  ) {
    this.node = new NodeProcess(label, stock.dataDir);
    this.library = new ExpectedLibrary(stock);
  }

  /** At its own node, or at another that should hold the same. */
  async visit(node = this.node): Promise<Visitor> {
    return new Visitor(await node.connect(), this.library, this.dice);
  }

  anyWork(): number {
    return this.dice.pick(this.stock.ids);
  }

  /** Gives the milliseconds from the spawn until a request is answered. */
  async startUp(): Promise<number> {
    const { ms, result } = await timed(async () => {
      await this.node.start();
      return (await this.node.connect()).call('work_list', { limit: 1 });
    });
    assert.equal(result[0]?.work_id, this.library.ascending[0]);
    return ms;
  }
}

/** Starts and stops both nodes, in turns. `first` is what each is asked once it is up. */
export async function startUpMs(
  sites: Pair<Site>,
  first?: (site: Site) => Promise<void>,
): Promise<Pair<number>> {
  const turns = mapBoth(sites, (site) => async () => {
    const ms = await site.startUp();
    await first?.(site);
    await site.node.stop();
    return ms;
  });
  return mapBoth(await inTurns(STARTS, turns), median);
}
