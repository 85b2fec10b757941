// Which amendments of a deed count, and what terms they leave.
import type { Author, ClubRef, Terms } from '../content/terms.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { History } from '../reconciliation/history.js';
import type { Amendment, Deed } from './deed.js';
import type { Carriers, Recorded, Title } from './registry.js';

/** A subject's terms. Concurrent amendments can leave several clubs, and then all must be held. */
export interface Standing {
  readonly owner: Hash | null;
  readonly read: readonly ClubRef[];
  readonly edit: readonly ClubRef[];
}

interface Judge {
  beside(change: Carriers): Judge;
  isGranted(author: Author, node: NodeId): boolean;
  mayEdit(author: Author, standing: Standing): boolean;
}

export function standingOf(
  rights: Judge,
  title: Title,
  deed: Recorded<Deed> | undefined,
  amendments: readonly Amendment[],
): Standing {
  if (deed === undefined) return { owner: title.owner, read: [title.read], edit: [title.edit] };
  const court = new Court(rights, title, deed);
  const signed = amendments.filter((each) => court.isSigned(each));
  // The owner overrules first, so that one whom the owner has put out can void nobody else's.
  const upheld = court.uphold(
    signed,
    signed.filter((each) => court.isOwners(each)),
  );
  return court.termsAfter(court.uphold(upheld, upheld));
}

class Court {
  private readonly history: History;

  constructor(
    private readonly rights: Judge,
    private readonly title: Title,
    private readonly deed: Recorded<Deed>,
  ) {
    this.history = deed.model.history;
  }

  isOwners({ author }: Amendment): boolean {
    return author !== null && author === this.title.owner;
  }

  isSigned(amendment: Amendment): boolean {
    return this.beside(amendment).isGranted(amendment.author, amendment.node);
  }

  /** Those whose authors might edit, by the upheld ones that they had seen and by each rival that had not seen them. */
  uphold(amendments: readonly Amendment[], rivals: readonly Amendment[]): Amendment[] {
    const upheld: Amendment[] = [];
    for (const amendment of amendments) {
      if (this.isOwners(amendment) || this.isAllowed(amendment, upheld, rivals))
        upheld.push(amendment);
    }
    return upheld;
  }

  termsAfter(amendments: readonly Amendment[]): Standing {
    const { owner } = this.title;
    return {
      owner,
      read: this.clubsAfter(amendments, 'read'),
      edit: this.clubsAfter(amendments, 'edit'),
    };
  }

  private isAllowed(
    amendment: Amendment,
    upheld: readonly Amendment[],
    rivals: readonly Amendment[],
  ): boolean {
    const { history } = this;
    const { author, revision } = amendment;
    const rights = this.beside(amendment);
    const before = this.termsAfter(upheld.filter((each) => history.isLe(each.revision, revision)));
    const concurrent = rivals.filter(
      (rival) => !history.isLe(rival.revision, revision) && !history.isLe(revision, rival.revision),
    );
    const amended = concurrent.map(({ terms: { read, edit } }) => ({
      owner: before.owner,
      read: read === undefined ? before.read : [read],
      edit: edit === undefined ? before.edit : [edit],
    }));
    return [before, ...amended].every((standing) => rights.mayEdit(author, standing));
  }

  /** What the latest say; only the owner's, if any of them is. */
  private clubsAfter(amendments: readonly Amendment[], field: keyof Terms): ClubRef[] {
    const setting = new Map(
      amendments
        .filter(({ terms }) => terms[field] !== undefined)
        .map((each) => [each.revision, each]),
    );
    const latest = this.history
      .latestOf([...setting.keys()])
      .flatMap((revision) => setting.get(revision) ?? []);
    const owners = latest.filter((each) => this.isOwners(each));
    const clubs = (owners.length > 0 ? owners : latest).flatMap(({ terms }) => terms[field] ?? []);
    return clubs.length === 0 ? [this.title[field]] : [...new Set(clubs)];
  }

  private beside({ revision }: Amendment): Judge {
    return this.rights.beside(this.deed.carriersOf(revision));
  }
}
