import { JsonRecord, recordIdOf } from '../content/records/record.js';
import type { CatalogEntry, Listing } from './catalog.js';
import { type Content, StoredSubject } from './stored-subject.js';

export class StoredRecord extends StoredSubject {
  readonly kind = 'record';
  readonly record = new JsonRecord((revision) => this.log.stamp(revision).hash);
  protected readonly model = this.record;
  private isLoading = false;

  /** What the REST API calls it. */
  get id(): string {
    return recordIdOf(this.subject);
  }

  /** The log holds only valid changes, so a load need not parse every version. */
  override load(entry: CatalogEntry): this {
    this.isLoading = true;
    super.load(entry);
    this.isLoading = false;
    return this;
  }

  listing(): Listing {
    return { isArchived: false, summary: undefined };
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    return this.record.prepare(change, parents, this.isLoading);
  }
}

export function recordIn(
  open: { readonly stored: StoredSubject } | undefined,
): StoredRecord | undefined {
  return open?.stored instanceof StoredRecord ? open.stored : undefined;
}
