import type { Hash } from '../../ledger/hash.js';
import { latestThat } from '../latest.js';
import { ACCESSES, type Bylaw, INVITED_ROLES, type Role, type RuleTerms } from './bylaw-bodies.js';
import type { Bylaws, Enacted } from './bylaws.js';

/** An account, or one of its API keys, that belongs to the organisation. */
export interface Actor {
  readonly user: Hash;
  readonly role: Role;
  /** The API key's club. */
  readonly key: Hash | undefined;
  /** A key that a rule names has its own rules, and no other right. */
  readonly isRestricted: boolean;
}

export interface Invitation {
  readonly invite: Enacted<'invite'>;
  readonly acceptedAt: number | undefined;
  /** When it was withdrawn, or its sender lost the right to invite. */
  readonly revokedAt: number | undefined;
}

export interface Rule extends RuleTerms {
  readonly principal: string;
  readonly resource: string;
  readonly group: Hash | undefined;
  readonly createdAt: number;
}

/** An organisation as some of its bylaws leave it. */
export class Organisation {
  readonly owner: Hash;

  constructor(
    readonly bylaws: Bylaws,
    private readonly counts: (enacted: Enacted) => boolean,
    /** Whether it is among them at all, though it may be void. */
    private readonly isGiven: (enacted: Enacted) => boolean,
  ) {
    this.owner = bylaws.owner;
  }

  /** If it was named at two nodes at once, both slugs lead to it. */
  get slug(): string | undefined {
    return this.first(this.bylaws.namings)?.slug;
  }

  roleOf(account: Hash): Role | undefined {
    return account === this.owner ? 'owner' : this.joiningOf(account)?.role;
  }

  /** By which each member but the owner is one. */
  joinings(): Enacted<'join'>[] {
    return [...this.bylaws.joinings.keys()].flatMap((account) => this.joiningOf(account) ?? []);
  }

  /** `undefined` if it is unknown or revoked. */
  keyOf(club: Hash): Enacted<'add-key'> | undefined {
    const { keys, revocations } = this.bylaws;
    return revocations.about(club).some(this.counts) ? undefined : this.first(keys.about(club));
  }

  /** The account that an author is, or once acted for. */
  userOf(author: Hash): Hash {
    const additions = this.bylaws.keys.about(author);
    return additions.toSorted(this.inOrder)[0]?.user ?? author;
  }

  invitationOf(key: string): Invitation | undefined {
    const { invites, acceptances, withdrawals, removals, joinings } = this.bylaws;
    const invite = this.first(invites.about(key));
    if (invite === undefined) return undefined;
    const acceptedAt = this.first(acceptances.about(key))?.time;
    if (acceptedAt !== undefined) return { invite, acceptedAt, revokedAt: undefined };
    // Whoever is put out must not come back by an invite that they sent themselves.
    const { user } = invite;
    const losses = isManaging(this.roleOf(user))
      ? removals.about(user).filter((removal) => !this.hasSeen(invite, removal))
      : [...removals.about(user), ...joinings.about(user), invite];
    const ends = losses.filter(this.counts).map(({ time }) => time);
    const lostAt = ends.length === 0 ? undefined : ends.reduce((a, b) => Math.max(a, b));
    return { invite, acceptedAt, revokedAt: this.first(withdrawals.about(key))?.time ?? lostAt };
  }

  /** Of concurrent changes to one rule, the first by {@link laxityOf} holds. */
  ruleFor(principal: string, resource: string): Rule | undefined {
    const changes = this.bylaws.rules.get(principal)?.about(resource) ?? [];
    const [latest] = this.latest(changes).sort((a, b) => laxityOf(a) - laxityOf(b));
    if (latest === undefined || latest.terms === null) return undefined;
    const { terms, group, createdAt } = latest;
    return { ...terms, principal, resource, group, createdAt };
  }

  rulesOf(principal: string): Rule[] {
    const resources = [...(this.bylaws.rules.get(principal)?.keys() ?? [])];
    return resources.flatMap((resource) => this.ruleFor(principal, resource) ?? []);
  }

  actorOf(author: Hash): Actor | undefined {
    const key = this.keyOf(author);
    const user = key?.user ?? author;
    const role = this.roleOf(user);
    if (role === undefined) return undefined;
    if (key === undefined) return { user, role, key: undefined, isRestricted: false };
    return { user, role, key: author, isRestricted: this.isRestricted(author) };
  }

  /** It does not ask whether the author of a `join` speaks for its user. */
  allows(author: Hash, bylaw: Bylaw): boolean {
    if (bylaw.type === 'join') {
      const { invite, acceptedAt, revokedAt } = this.invitationOf(bylaw.key) ?? {};
      const isOpen = acceptedAt === undefined && revokedAt === undefined;
      if (!isOpen || invite?.role !== bylaw.role) return false;
      return bylaw.user !== this.owner && !this.isPutOutSince(invite, bylaw.user);
    }
    const actor = this.actorOf(author);
    if (actor?.user !== bylaw.user || actor.isRestricted) return false;
    if (bylaw.type === 'name') return actor.role === 'owner';
    if (bylaw.type === 'add-key') return true;
    return isManaging(actor.role) || this.isOwnRevocation(bylaw);
  }

  /** A removal outranks each invite that had not seen it, or a spare one would undo it. */
  isPutOutSince(invite: Enacted<'invite'>, account: Hash): boolean {
    return this.bylaws.removals
      .about(account)
      .some((each) => this.isGiven(each) && !this.hasSeen(invite, each) && this.counts(each));
  }

  isOwnRevocation(bylaw: Bylaw): boolean {
    if (bylaw.type !== 'revoke-key') return false;
    return this.first(this.bylaws.keys.about(bylaw.club))?.user === bylaw.user;
  }

  /** No merge sets a key free: only deleting its last rule does, in sight of all that have named it. */
  private isRestricted(key: Hash): boolean {
    const principal = `key:${key}`;
    const changes = [...(this.bylaws.rules.get(principal)?.values() ?? [])].flat();
    const releases = changes.filter((each) => each.terms === null && each.isLast === true);
    const latest = this.latest(releases.sort((a, b) => a.revision - b.revision));
    const binds = (rule: Enacted<'rule'>): boolean =>
      rule.terms !== null &&
      (this.isGiven(rule) || this.counts(rule)) &&
      !latest.some((release) => this.hasSeen(release, rule));
    // A rule that seemed to be the last is not, if the deletion of another proves void.
    return changes.some(binds) || this.rulesOf(principal).length > 0;
  }

  /** A removal ends every joining that had not seen it. Of concurrent ones, the lowest role holds. */
  private joiningOf(account: Hash): Enacted<'join'> | undefined {
    const removals = this.latest(this.bylaws.removals.about(account));
    return this.latest(this.bylaws.joinings.about(account))
      .filter((joining) => removals.every((removal) => this.hasSeen(joining, removal)))
      .sort((a, b) => INVITED_ROLES.indexOf(a.role) - INVITED_ROLES.indexOf(b.role))[0];
  }

  private hasSeen(later: Enacted, earlier: Enacted): boolean {
    return this.bylaws.history.isLe(earlier.revision, later.revision);
  }

  private latest<Item extends Enacted>(items: readonly Item[]): Item[] {
    return latestThat(this.bylaws.history, items, this.counts);
  }

  /** The same one on every node. */
  private first<Item extends Enacted>(items: readonly Item[]): Item | undefined {
    return items.filter(this.counts).sort(this.inOrder)[0];
  }

  private readonly inOrder = (a: Enacted, b: Enacted): number =>
    a.time - b.time || this.bylaws.history.compare(a.revision, b.revision);
}

export function isManaging(role: Role | undefined): boolean {
  return role === 'owner' || role === 'admin';
}

/** A denial comes first, then a deletion, then the lower access, and a filter before none. */
function laxityOf({ terms }: Enacted<'rule'>): number {
  if (terms === null) return 1;
  const filters = Number(terms.labelFilter !== null) + Number(terms.filterExpr !== null);
  return terms.access === 'none' ? 0 : 4 * ACCESSES.indexOf(terms.access) - filters;
}
