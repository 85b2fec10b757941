import { decodeAssertions } from '../content/assertions.js';
import { Work } from '../content/work.js';
import type { Listing } from './catalog.js';
import { type Content, StoredSubject } from './stored-subject.js';

export class StoredWork extends StoredSubject {
  readonly kind = 'work';
  readonly work = new Work((revision) => this.log.stamp(revision).hash);
  protected readonly model = this.work;

  listing(isWanted: boolean): Listing {
    const { isArchived, isPlain } = this.work;
    // A merge at every flush would make a long branch that arrives edit by edit cost its square.
    if (!isPlain && !isWanted) return { isArchived, summary: undefined };
    const view = this.work.view();
    const conflictCount = isPlain ? 0 : view.conflicts().length;
    return { isArchived, summary: { title: view.title(), conflictCount } };
  }

  protected prepare(change: Content, parents: readonly number[]): (() => void) | undefined {
    const assertions = decodeAssertions(change.body, change);
    const checked = assertions && this.work.check(parents, assertions);
    return checked && (() => this.work.apply(change, checked));
  }
}
