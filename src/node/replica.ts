import { Ledger } from '../ledger/ledger.js';
import type { Pack } from '../ledger/pack.js';
import { present } from '../runtime/invariant.js';
import type { StagedStore } from '../storage/staged-store.js';
import { type Applied, Library } from './library.js';

/** A ledger, and the library that it builds. */
export class Replica {
  private constructor(
    readonly ledger: Ledger,
    readonly library: Library,
  ) {}

  static async open(store: StagedStore): Promise<Replica> {
    return new Replica(await Ledger.open(store), new Library(store));
  }

  /** Appends screened blocks, and tells `applied` of each change: `undefined` if it is invalid. */
  accept(pack: Pack, applied: (outcome: Applied | undefined) => void): void {
    const placements = this.ledger.append(pack);
    pack.blocks.forEach(({ node, time, changes }, index) => {
      const { branch, sequence, past } = present(placements[index]);
      const arrival = { node, carrier: { branch, sequence, time }, past };
      for (const change of changes) applied(this.library.apply(change, arrival));
    });
  }
}
