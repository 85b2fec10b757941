import type { Author } from '../content/terms.js';
import type { Hash } from '../ledger/hash.js';
import { Refusal } from '../runtime/refusal.js';
import type { Guard } from './guard.js';

/** Whether something may be shown. */
export type Shows = (subject: Hash) => boolean;

/** What one reader may read and edit, as things stand at each question. */
export class Viewer {
  constructor(
    private readonly guard: Guard,
    private readonly reader: () => Author,
  ) {}

  readonly mayRead: Shows = (subject) => {
    const { rights } = this.guard;
    return rights.mayRead(this.reader(), rights.standingOf(subject));
  };

  mayEdit(subject: Hash): boolean {
    const { rights } = this.guard;
    return rights.mayEdit(this.reader(), rights.standingOf(subject));
  }

  checkRead(subject: Hash): void {
    if (!this.mayRead(subject))
      throw new Refusal('not_authorized', 'this session may not read that');
  }

  checkEdit(subject: Hash): void {
    if (!this.mayEdit(subject))
      throw new Refusal('not_authorized', 'this session may not edit that');
  }
}
