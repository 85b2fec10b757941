import { BUILT_IN_CLUBS } from '../../../node/clubs.js';
import { Journal } from './journal.js';
import { keyOf, parentOf } from './walk.js';

/** The journals that one import has opened. */
export class Journals {
  private readonly open = new Map<string, Journal>();

  of(folder: Buffer): Journal {
    const journal = this.open.get(keyOf(folder)) ?? new Journal(folder);
    this.open.set(keyOf(folder), journal);
    return journal;
  }

  /** Looks upwards, so that a new folder in a restricted one is restricted too. */
  readersOf(folder: Buffer): number {
    const { readers } = this.of(folder);
    if (readers !== undefined) return readers;
    const parent = parentOf(folder);
    return parent.equals(folder) ? BUILT_IN_CLUBS.public : this.readersOf(parent);
  }

  compact(): void {
    for (const journal of this.open.values()) journal.compact();
  }
}
