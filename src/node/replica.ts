import { Ledger } from '../ledger/ledger.js';
import type { Pack } from '../ledger/pack.js';
import { present } from '../runtime/invariant.js';
import type { StagedStore } from '../storage/staged-store.js';
import { Guard } from './guard.js';
import { type Applied, Library } from './library.js';

/** A ledger, and the library that it builds. */
export class Replica {
  readonly library: Library;
  readonly guard: Guard;

  private constructor(
    store: StagedStore,
    readonly ledger: Ledger,
  ) {
    this.library = new Library(store, () => this.guard);
    this.guard = new Guard(store, ledger, this.library);
  }

  static async open(store: StagedStore): Promise<Replica> {
    return new Replica(store, await Ledger.open(store));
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
