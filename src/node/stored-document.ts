import { StructuredDocument } from '../content/structure/structured-document.js';
import type { Listing } from './catalog.js';
import { type Content, StoredSubject } from './stored-subject.js';

export class StoredDocument extends StoredSubject {
  readonly kind = 'document';
  readonly document = new StructuredDocument((revision) => this.log.stamp(revision).hash);
  protected readonly model = this.document;

  listing(): Listing {
    return { isArchived: false, summary: undefined };
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    const checked = this.document.check(parents, change.body);
    return checked && (() => this.document.apply(change, checked));
  }
}
