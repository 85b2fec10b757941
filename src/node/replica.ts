import { Ledger } from '../ledger/ledger.js';
import type { Pack } from '../ledger/pack.js';
import { present } from '../runtime/invariant.js';
import type { StagedStore } from '../storage/staged-store.js';
import { Guard } from './guard.js';
import { type Applied, type Doorkeeper, Library } from './library.js';
import { Directory } from './publishing/directory.js';
import { RecordIndex } from './publishing/record-index.js';

/** A ledger, and the library that it builds. */
export class Replica {
  readonly library: Library;
  readonly guard: Guard;
  readonly records: RecordIndex;
  readonly directory: Directory;

  private constructor(
    store: StagedStore,
    readonly ledger: Ledger,
  ) {
    const doorkeeper: Doorkeeper = {
      permits: (change, stored, arrival) => this.guard.permits(change, stored, arrival),
      noteApplied: (applied, carrier) => {
        this.guard.noteApplied(applied, carrier);
        this.records.noteApplied(applied);
        this.directory.noteApplied(applied);
      },
    };
    this.records = new RecordIndex(store);
    this.directory = new Directory(store);
    this.library = new Library(store, () => doorkeeper);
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
