import { Endorsement } from '../content/endorsement.js';
import type { Listing } from './catalog.js';
import { type Content, StoredSubject } from './stored-subject.js';

export class StoredEndorsement extends StoredSubject {
  readonly kind = 'endorsement';
  readonly endorsement = new Endorsement((revision) => this.log.stamp(revision).hash);
  protected readonly model = this.endorsement;

  override get topics(): string[] {
    return [this.endorsement.statement.target];
  }

  listing(): Listing {
    return { isArchived: this.endorsement.isRetracted, summary: undefined };
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    return this.endorsement.prepare(change, change.body, parents);
  }
}
