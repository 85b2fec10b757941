// Which amendments of a deed count, and what terms they leave.
import type { Author, ClubRef, Terms } from '../content/terms.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { History } from '../reconciliation/history.js';
import { AMENDMENTS_MAX } from '../runtime/limits.js';
import type { Amendment, Deed } from './deed.js';
import { latestThat } from './latest.js';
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

type Test = (amendment: Amendment) => boolean;

/** Amendments are limited by share. The owner has one at each node, so nobody else can use it up. */
export function shareOf(
  owner: Author,
  { author, node }: Pick<Amendment, 'author' | 'node'>,
): string {
  return author !== null && author === owner ? node : 'editors';
}

export function standingOf(
  rights: Judge,
  title: Title,
  deed: Recorded<Deed> | undefined,
  amendments: readonly Amendment[],
): Standing {
  if (deed === undefined) return { owner: title.owner, read: [title.read], edit: [title.edit] };
  const heard = withinShares(title.owner, deed.model.history, amendments);
  return new Court(rights, title, deed, heard).standing();
}

/** Nodes that are apart can exceed a share together. The excess is void, which bounds the cost. */
function withinShares(
  owner: Author,
  history: History,
  amendments: readonly Amendment[],
): readonly Amendment[] {
  if (amendments.length <= AMENDMENTS_MAX) return amendments;
  const used = new Map<string, number>();
  const inOrder = amendments.toSorted((a, b) => history.compare(a.revision, b.revision));
  const within = inOrder.filter((amendment) => {
    const share = shareOf(owner, amendment);
    const count = (used.get(share) ?? 0) + 1;
    used.set(share, count);
    return count <= AMENDMENTS_MAX;
  });
  return within.sort((a, b) => a.revision - b.revision);
}

/** It works from the newest back, and judges an amendment only if the answer depends on it. */
class Court {
  private readonly history: History;
  private readonly judges = new Map<number, Judge>();

  constructor(
    private readonly rights: Judge,
    private readonly title: Title,
    private readonly deed: Recorded<Deed>,
    private readonly amendments: readonly Amendment[],
  ) {
    this.history = deed.model.history;
  }

  standing(): Standing {
    const isSigned: Test = (each) => this.beside(each).isGranted(each.author, each.node);
    // The owner overrules first, so that one whom the owner has put out can void nobody else's.
    const isNotOverruled = this.upholding(
      isSigned,
      (each) => this.isOwners(each) && isSigned(each),
    );
    return this.termsAfter(this.amendments, this.upholding(isNotOverruled, isNotOverruled));
  }

  /** Upholds one whose author might edit, by the upheld ones that it had seen and by each rival that had not seen it. */
  private upholding(isCandidate: Test, isRival: Test): Test {
    const verdicts = new Map<number, boolean>();
    const isUpheld: Test = (amendment) => {
      const verdict =
        verdicts.get(amendment.revision) ??
        (isCandidate(amendment) &&
          (this.isOwners(amendment) || this.isAllowed(amendment, isUpheld, isRival)));
      verdicts.set(amendment.revision, verdict);
      return verdict;
    };
    return isUpheld;
  }

  private isAllowed(amendment: Amendment, isUpheld: Test, isRival: Test): boolean {
    const { history } = this;
    const { author, revision } = amendment;
    const past = history.pastOf([revision]);
    const seen = this.amendments.filter(
      (each) => each !== amendment && history.includes(past, each.revision),
    );
    const before = this.termsAfter(seen, isUpheld);
    const rights = this.beside(amendment);
    const putsOut = ({ terms: { read, edit } }: Amendment): boolean =>
      !rights.mayEdit(author, {
        owner: before.owner,
        read: read === undefined ? before.read : [read],
        edit: edit === undefined ? before.edit : [edit],
      });
    const isConcurrent: Test = (each) =>
      !history.includes(past, each.revision) && !history.isLe(revision, each.revision);
    return (
      rights.mayEdit(author, before) &&
      !this.amendments.some((each) => isConcurrent(each) && putsOut(each) && isRival(each))
    );
  }

  private termsAfter(amendments: readonly Amendment[], isUpheld: Test): Standing {
    return {
      owner: this.title.owner,
      read: this.clubsAfter(amendments, 'read', isUpheld),
      edit: this.clubsAfter(amendments, 'edit', isUpheld),
    };
  }

  /** What the latest say; only the owner's, if any of them is. */
  private clubsAfter(
    amendments: readonly Amendment[],
    field: keyof Terms,
    isUpheld: Test,
  ): ClubRef[] {
    const latest = latestThat(
      this.history,
      amendments,
      (each) => each.terms[field] !== undefined && isUpheld(each),
    );
    const owners = latest.filter((each) => this.isOwners(each));
    const clubs = (owners.length > 0 ? owners : latest).flatMap(({ terms }) => terms[field] ?? []);
    return clubs.length === 0 ? [this.title[field]] : [...new Set(clubs)];
  }

  private isOwners({ author }: Amendment): boolean {
    return author !== null && author === this.title.owner;
  }

  private beside({ revision }: Amendment): Judge {
    const judge = this.judges.get(revision) ?? this.rights.beside(this.deed.carriersOf(revision));
    this.judges.set(revision, judge);
    return judge;
  }
}
