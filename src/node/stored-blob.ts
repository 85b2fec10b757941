import { type Announcement, decodeAnnouncement } from '../blobs/announcement.js';
import { DecodeError } from '../ledger/bytes.js';
import { History } from '../reconciliation/history.js';
import { present } from '../runtime/invariant.js';
import type { Listing } from './catalog.js';
import { type Content, StoredSubject } from './stored-subject.js';

/** With a hash for each chunk of the largest blob. */
const ESTIMATED_BYTES = 8192;

/** One announcement of a blob. Nothing revises it. */
export class StoredBlob extends StoredSubject {
  readonly kind = 'blob';
  protected readonly model = {
    history: new History((revision) => this.log.stamp(revision).hash),
    estimatedBytes: ESTIMATED_BYTES,
  };
  private announced: Announcement | undefined;

  get announcement(): Announcement {
    return present(this.announced);
  }

  listing(): Listing {
    return { isArchived: false, summary: undefined };
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    if (this.announced !== undefined || parents.length > 0) return undefined;
    try {
      const announcement = decodeAnnouncement(change.body);
      return () => {
        this.announced = announcement;
        this.model.history.add(change, parents);
      };
    } catch (error) {
      if (error instanceof DecodeError) return undefined;
      throw error;
    }
  }
}
