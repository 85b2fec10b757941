// The subjects that say who may do what.
import { Club } from '../access/club.js';
import { Deed } from '../access/deed.js';
import { Attachment } from '../content/attachment.js';
import type { Listing } from './catalog.js';
import { type Content, StoredSubject } from './stored-subject.js';

const LISTED: Listing = { isArchived: false, summary: undefined };

export class StoredClub extends StoredSubject {
  readonly kind = 'club';
  readonly model = new Club(this.log.subject, (revision) => this.log.stamp(revision).hash);

  listing(): Listing {
    const { name } = this.model;
    return {
      ...LISTED,
      summary: name === undefined ? undefined : { title: name, conflictCount: 0 },
    };
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    return this.model.prepare(change, parents);
  }
}

export class StoredDeed extends StoredSubject {
  readonly kind = 'deed';
  readonly model = new Deed((revision) => this.log.stamp(revision).hash);

  listing(): Listing {
    return LISTED;
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    return this.model.prepare(change, parents);
  }
}

export class StoredAttachment extends StoredSubject {
  readonly kind = 'attachment';
  readonly model = new Attachment((revision) => this.log.stamp(revision).hash);

  override get topics(): string[] {
    return [this.model.attaching.blob];
  }

  listing(): Listing {
    return LISTED;
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    return this.model.prepare(change, change.body, parents);
  }
}
