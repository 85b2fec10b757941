import { Link } from '../content/link.js';
import type { Listing } from './catalog.js';
import { type Content, StoredSubject } from './stored-subject.js';

export class StoredLink extends StoredSubject {
  readonly kind = 'link';
  readonly link = new Link((revision) => this.log.stamp(revision).hash);
  protected readonly model = this.link;

  override get topics(): string[] {
    return [this.link.works.origin, this.link.works.destination];
  }

  listing(): Listing {
    return { isArchived: this.link.isDeleted, summary: undefined };
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    return this.link.prepare(change, change.body, parents);
  }
}
