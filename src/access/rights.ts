import { type Author, type ClubRef, letsAllEdit, letsAllRead } from '../content/terms.js';
import type { Place } from '../ledger/block-graph.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { History } from '../reconciliation/history.js';
import { AMENDMENTS_MAX } from '../runtime/limits.js';
import type { Club, MemberChange, Revocation } from './club.js';
import type { Amendment, Deed } from './deed.js';
import { latestThat } from './latest.js';
import { Bylaws, type Enacted } from './organisation/bylaws.js';
import { judge } from './organisation/court.js';
import { organisationCreation } from './organisation/creations.js';
import { Organisation } from './organisation/organisation.js';
import type { Carriers, Recorded, Registry } from './registry.js';
import { shareOf, type Standing, standingOf } from './standing.js';

/** Memory for answers is bounded by forgetting them all. */
const REMEMBERED_MAX = 10_000;

/**
 * Who may do what, given some of the blocks. It depends on nothing but those, so every node gives
 * the same answer for one past.
 *
 * A change of rights is void if its author would lack the right once every change that had not seen
 * it is counted. That is settled in layers, so it never goes in a circle: keys and grants rest on
 * signatures alone, members and bylaws on grants, and a work's terms on all of those.
 */
export class Rights {
  private readonly verdicts = new Map<string, boolean>();
  private readonly standings = new Map<Hash, Standing>();
  private readonly organisations = new Map<Hash, Organisation>();

  constructor(
    private readonly registry: Registry,
    /** Whether a block is among those that are given. */
    private readonly isGiven: (place: Place) => boolean,
    /** With it, the changes in the blocks for which it is true are left out. */
    private readonly isLater?: (place: Place) => boolean,
  ) {}

  /** As they would be if a change came after all that had not seen it. */
  beside(change: Carriers): Rights {
    const carriers = change.filter(this.isGiven);
    const hasSeenIt = (later: Place): boolean =>
      carriers.some((carrier) => this.registry.hasSeen(later, carrier));
    return new Rights(this.registry, this.isGiven, hasSeenIt);
  }

  /** Whether a node may write as an author. */
  isGranted(author: Author, node: NodeId): boolean {
    if (author === null) return true;
    return this.remembered(`${author} at ${node}`, () => {
      const account = this.registry.club(author);
      if (account === undefined) return false;
      const { model } = account;
      const counts = ({ revision, isProved }: Revocation): boolean =>
        (isProved || this.isLater === undefined) && this.counts(account, revision);
      const revocations = model
        .revocationsOf(node)
        .flatMap((sort) => latestThat(model.history, sort, counts));
      const stands = (grant: number): boolean =>
        revocations.every((each) => model.hasSeen(grant, each)) && this.counts(account, grant);
      return model.grants.get(node)?.findLast(stands) !== undefined;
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
    const owner = club?.model.bylaws?.owner;
    if (owner !== undefined)
      return this.organisationOf(owner)
        .joinings()
        .map(({ user }) => user);
    return [...(club?.model.members.keys() ?? [])].filter(
      (member) => club && this.additionsOf(member, club).length > 0,
    );
  }

  /** Every account has one, which is empty until its club is written. */
  organisationOf(owner: Hash): Organisation {
    const organisation = this.organisations.get(owner) ?? this.judgeOrganisation(owner);
    if (this.organisations.size >= REMEMBERED_MAX) this.organisations.clear();
    this.organisations.set(owner, organisation);
    return organisation;
  }

  standingOf(subject: Hash): Standing {
    const known = this.standings.get(subject);
    if (known !== undefined) return known;
    const deed = this.registry.deedOf(subject);
    const standing = standingOf(
      this,
      this.registry.titleOf(subject),
      deed,
      this.amendmentsOf(deed),
    );
    if (this.standings.size >= REMEMBERED_MAX) this.standings.clear();
    this.standings.set(subject, standing);
    return standing;
  }

  /** Whether the share that an amendment would come out of has room for it. */
  hasShare(subject: Hash, amending: Pick<Amendment, 'author' | 'node'>): boolean {
    const deed = this.registry.deedOf(subject);
    if ((deed?.model.amendments.length ?? 0) < AMENDMENTS_MAX) return true;
    const { owner } = this.registry.titleOf(subject);
    const share = shareOf(owner, amending);
    return (
      this.amendmentsOf(deed).filter((each) => shareOf(owner, each) === share).length <
      AMENDMENTS_MAX
    );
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
      if (club === undefined || this.ownerOf(subject) === undefined) continue;
      if (this.ownerOf(subject) === author || this.additionsOf(author, club).length > 0)
        return true;
      const owner = club.model.bylaws?.owner;
      if (owner !== undefined && this.organisationOf(owner).roleOf(author) !== undefined)
        return true;
      for (const group of club.model.groups) {
        if (this.additionsOf(group, club).some(({ isGroup }) => isGroup)) reached.add(group);
      }
    }
    return false;
  }

  private judgeOrganisation(owner: Hash): Organisation {
    const club = this.registry.club(organisationCreation(owner).hash);
    const bylaws = club?.model.bylaws;
    if (club === undefined || bylaws === undefined) {
      const none = (): boolean => false;
      return new Organisation(new Bylaws(owner, new History(() => '')), none, none);
    }
    const unsigned = [...bylaws.signers]
      .flatMap((author) => this.besideRevocations(author, club, bylaws))
      // Whoever finds a leak revokes keys and changes the password, and the one must not undo the other.
      .filter(({ type }) => type !== 'revoke-key' && type !== 'withdraw')
      .filter(
        ({ revision, author, node }) =>
          !this.beside(club.carriersOf(revision)).isGranted(author, node),
      );
    const isGiven = (revision: number): boolean => this.counts(club, revision);
    return judge(
      bylaws,
      isGiven,
      unsigned.map(({ revision }) => revision),
    );
  }

  /** An account's bylaws that are concurrent with a new key or a sign-out of its own. */
  private besideRevocations(author: Hash, club: Recorded<Club>, bylaws: Bylaws): Enacted[] {
    const account = this.registry.club(author);
    if (account === undefined) return [];
    const given = ({ carriersOf }: Recorded<Club>, revision: number): Carriers =>
      carriersOf(revision).filter(this.isGiven);
    const allHaveSeen = (later: Carriers, earlier: Carriers): boolean =>
      later.every((one) => earlier.some((other) => this.registry.hasSeen(one, other)));
    const concurrent = account.model.provedRevocations().flatMap(({ revision }) => {
      if (!this.counts(account, revision)) return [];
      const revocation = given(account, revision);
      return bylaws.between(
        (bylaw) => allHaveSeen(revocation, given(club, bylaw)),
        (bylaw) => allHaveSeen(given(club, bylaw), revocation),
      );
    });
    // Only those that made it a signer: whether others have depends on blocks that are not given.
    return [...new Set(concurrent)].filter(
      (each) => each.author === author && each.user === author,
    );
  }

  /** None unless it is a member. Of a concurrent addition and removal, the removal holds. */
  private additionsOf(member: Hash, club: Recorded<Club>): MemberChange[] {
    const { model, carriersOf } = club;
    const latest = latestThat(
      model.history,
      model.members.get(member) ?? [],
      ({ revision, node }) =>
        this.counts(club, revision) &&
        this.beside(carriersOf(revision)).isGranted(model.owner, node),
    );
    return latest.every(({ adds }) => adds) ? latest : [];
  }

  private amendmentsOf(deed: Recorded<Deed> | undefined): Amendment[] {
    return deed?.model.amendments.filter(({ revision }) => this.counts(deed, revision)) ?? [];
  }

  private counts({ carriersOf }: Recorded<unknown>, revision: number): boolean {
    // Nodes may not all know a change's later carriers, but those have only seen more.
    return carriersOf(revision).some(
      (carrier) => this.isGiven(carrier) && this.isLater?.(carrier) !== true,
    );
  }

  private remembered(question: string, answer: () => boolean): boolean {
    const verdict = this.verdicts.get(question) ?? answer();
    if (this.verdicts.size >= REMEMBERED_MAX) this.verdicts.clear();
    this.verdicts.set(question, verdict);
    return verdict;
  }
}
