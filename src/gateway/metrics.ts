import { Counter, Registry } from 'prom-client';
import type { Node } from '../node/node.js';

/** The node keeps its own counts; these copy them whenever they are scraped. */
export function metricsOf(node: Node): Registry {
  const registry = new Registry();
  const mirror = (name: string, help: string, read: () => number): Counter =>
    new Counter({
      name,
      help,
      registers: [registry],
      collect() {
        this.reset();
        this.inc(read());
      },
    });

  new Counter({
    name: 'xudanu_peer_drops_total',
    help: 'Packs of blocks and other messages from peers that were dropped, by reason.',
    labelNames: ['reason'],
    registers: [registry],
    collect() {
      this.reset();
      for (const [reason, count] of Object.entries(node.counters().dropped)) {
        this.inc({ reason }, count);
      }
    },
  });
  mirror(
    'xudanu_invalid_changes_total',
    "Changes in peers' blocks that had no effect.",
    () => node.counters().invalidChanges,
  );
  mirror('xudanu_failed_dials_total', 'Dials that failed.', () => node.counters().failedDials);
  return registry;
}
