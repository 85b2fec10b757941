import type { Acknowledged } from '../checkers/acknowledged.js';
import type { Readings } from '../checkers/readings.js';
import type { ClientAct } from '../scenario/schema.js';
import type { Dice } from '../world/dice.js';
import { Keepers } from './keepers.js';
import { Linkers } from './linkers.js';
import { Publishers } from './publishers.js';
import { inPublic, type Site } from './site.js';
import { Writers } from './writers.js';

/** All who use a federation without operating it. */
export class Clients {
  readonly writers: Writers;
  readonly keepers: Keepers;
  private readonly linkers: Linkers;
  private readonly publishers: Publishers;

  constructor(sites: readonly Site[], acknowledged: Acknowledged, readings: Readings) {
    this.writers = new Writers(sites, acknowledged, readings);
    this.keepers = new Keepers(this.writers);
    this.linkers = new Linkers(this.writers, acknowledged);
    this.publishers = new Publishers(this.writers, acknowledged);
  }

  act(act: ClientAct, at: Site, dice: Dice): Promise<void> {
    const site = inPublic(at);
    if (act === 'guard') return this.keepers.guard(site, dice);
    if (act === 'publish') return this.publishers.publish(site, dice);
    const isLinking = act === 'link' || act === 'quote' || act === 'endorse' || act === 'upload';
    return isLinking ? this.linkers[act](site, dice) : this.writers[act](site, dice);
  }
}
