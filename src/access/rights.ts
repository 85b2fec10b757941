import { type Author, type ClubRef, letsAllEdit, letsAllRead } from '../content/terms.js';
import type { Place } from '../ledger/block-graph.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Club } from './club.js';
import type { Carriers, Recorded, Registry } from './registry.js';
import { type Standing, standingOf } from './standing.js';

/** Memory for answers is bounded by forgetting them all. */
const REMEMBERED_MAX = 10_000;

/**
 * Who may do what, given some of the blocks. It depends on nothing but those, so every node gives
 * the same answer for one past.
 *
 * A change of rights is void if its author would lack the right once every change that had not seen
 * it is counted. That is settled in layers, so it never goes in a circle: keys and grants rest on
 * signatures alone, members on their owner's grant, and a work's terms on all of those.
 */
export class Rights {
  private readonly verdicts = new Map<string, boolean>();
  private readonly standings = new Map<Hash, Standing>();

  constructor(
    private readonly registry: Registry,
    /** Whether a block is among those that are given. */
    private readonly isGiven: (place: Place) => boolean,
    /** If it has any, the changes that have seen those blocks are left out. */
    private readonly unseen: Carriers = [],
  ) {}

  /** As they would be if a change came after all that had not seen it. */
  beside(change: Carriers): Rights {
    return new Rights(this.registry, this.isGiven, change.filter(this.isGiven));
  }

  /** Whether a node may write as an author. */
  isGranted(author: Author, node: NodeId): boolean {
    if (author === null) return true;
    return this.remembered(`${author} at ${node}`, () => {
      const account = this.registry.club(author);
      if (account === undefined) return false;
      const { model } = account;
      const counts = (revision: number): boolean => this.counts(account, revision);
      const revocations = model.revocationsOf(node).filter(counts);
      const hasSeenAll = (grant: number): boolean =>
        revocations.every((each) => model.history.isLe(each, grant));
      return (
        model.grants.get(node)?.findLast((grant) => counts(grant) && hasSeenAll(grant)) !==
        undefined
      );
    });
  }

  /** An account holds itself, the groups that it owns, and each group that has one it holds. */
  holds(author: Author, club: ClubRef): boolean {
    if (typeof club === 'number' || author === null) return letsAllEdit(club);
    return (
      author === club || this.remembered(`${author} in ${club}`, () => this.search(author, club))
    );
  }

  /** `undefined` for a club that is not in these blocks. */
  ownerOf(subject: Hash): Author | undefined {
    const club = this.registry.club(subject);
    return club && club.carriersOf(0).some(this.isGiven) ? club.model.owner : undefined;
  }

  membersOf(subject: Hash): Hash[] {
    const club = this.registry.club(subject);
    return [...(club?.model.members.keys() ?? [])].filter(
      (member) => club && this.isMember(member, club),
    );
  }

  standingOf(subject: Hash): Standing {
    const known = this.standings.get(subject);
    if (known !== undefined) return known;
    const deed = this.registry.deedOf(subject);
    const amendments =
      deed?.model.amendments.filter(({ revision }) => this.counts(deed, revision)) ?? [];
    const standing = standingOf(this, this.registry.titleOf(subject), deed, amendments);
    if (this.standings.size >= REMEMBERED_MAX) this.standings.clear();
    this.standings.set(subject, standing);
    return standing;
  }

  forget(subject: Hash): void {
    this.standings.delete(subject);
  }

  /** Those whom a work names as its editors may read it. */
  mayRead(author: Author, standing: Standing): boolean {
    if (standing.read.every((club) => letsAllRead(club) || this.holds(author, club))) return true;
    if (author !== null && author === standing.owner) return true;
    return (
      !standing.edit.every(letsAllEdit) && standing.edit.every((club) => this.holds(author, club))
    );
  }

  /** It covers changing the terms. Nobody may edit what they may not read. */
  mayEdit(author: Author, standing: Standing): boolean {
    if (author !== null && author === standing.owner) return true;
    return (
      standing.edit.every((club) => this.holds(author, club)) && this.mayRead(author, standing)
    );
  }

  private search(author: Hash, start: Hash): boolean {
    const reached = new Set([start]);
    for (const subject of reached) {
      const club = this.registry.club(subject);
      if (club === undefined) continue;
      if (this.ownerOf(subject) === author || this.isMember(author, club)) return true;
      for (const group of club.model.groups) if (this.isMember(group, club)) reached.add(group);
    }
    return false;
  }

  /** Of a concurrent addition and removal, the removal holds. */
  private isMember(member: Hash, club: Recorded<Club>): boolean {
    const { model, carriersOf } = club;
    const standing = (model.members.get(member) ?? []).filter(
      ({ revision, node }) =>
        this.counts(club, revision) &&
        this.beside(carriersOf(revision)).isGranted(model.owner, node),
    );
    const latest = new Set(model.history.latestOf(standing.map(({ revision }) => revision)));
    return latest.size > 0 && standing.every(({ revision, adds }) => adds || !latest.has(revision));
  }

  private counts({ carriersOf }: Recorded<unknown>, revision: number): boolean {
    const carriers = carriersOf(revision).filter(this.isGiven);
    // Nodes may not all know a change's later carriers, but those have only seen more.
    return carriers.some(
      (carrier) => !this.unseen.some((place) => this.registry.hasSeen(carrier, place)),
    );
  }

  private remembered(question: string, answer: () => boolean): boolean {
    const verdict = this.verdicts.get(question) ?? answer();
    if (this.verdicts.size >= REMEMBERED_MAX) this.verdicts.clear();
    this.verdicts.set(question, verdict);
    return verdict;
  }
}
