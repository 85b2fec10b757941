import type { Hash } from '../ledger/hash.js';
import type { GroupCommit } from '../storage/group-commit.js';
import { Audiences } from './audiences.js';
import type { Applied } from './library.js';
import { StoredLink } from './stored-link.js';
import { StoredClub } from './stored-rights.js';

/** Past this many in one flush, subscribers are told only that the list has changed. */
const NAMED_WORKS_MAX = 200;

export type LibraryEvent =
  /** With the id of each work; `undefined` if there were too many. */
  | { readonly type: 'works'; readonly works: ReadonlyMap<Hash, number> | undefined }
  | { readonly type: 'rights' };

/** Tells of changes that are no revision of a work that one knows: new works, links and rights. */
export class LibraryEvents {
  /** By work. The event is both ends of the link. */
  readonly links: Audiences<Hash, readonly Hash[]>;
  private readonly audience: Audiences<'all', LibraryEvent>;
  private works = new Map<Hash, number>();
  private haveRightsChanged = false;

  constructor(commit: GroupCommit) {
    this.links = new Audiences(commit);
    this.audience = new Audiences(commit);
  }

  subscribe(listener: (event: LibraryEvent) => void): () => void {
    return this.audience.subscribe('all', listener);
  }

  noteRevised({ id, stored, revision }: Applied): void {
    if (stored instanceof StoredLink) {
      for (const work of new Set(stored.topics)) this.links.tell(work, stored.topics);
    }
    if (this.audience.isEmpty) return;
    if (stored.kind === 'work' && this.works.size <= NAMED_WORKS_MAX)
      this.works.set(stored.subject, id);
    const isGroup = stored instanceof StoredClub && !stored.model.isAccount;
    if (revision > 0 && (isGroup || stored.kind === 'deed')) this.haveRightsChanged = true;
  }

  /** Call it before each flush. */
  announce(): void {
    const { audience, works } = this;
    if (this.haveRightsChanged) audience.tell('all', { type: 'rights' });
    this.haveRightsChanged = false;
    if (works.size === 0) return;
    this.works = new Map();
    audience.tell('all', {
      type: 'works',
      works: works.size > NAMED_WORKS_MAX ? undefined : works,
    });
  }
}
