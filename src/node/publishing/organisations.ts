import { folded } from '../../access/names.js';
import {
  type Bylaw,
  bylawBody,
  type RuleTerms,
  statementOf,
} from '../../access/organisation/bylaw-bodies.js';
import type { Enacted } from '../../access/organisation/bylaws.js';
import { apiKeyCreation, organisationCreation } from '../../access/organisation/creations.js';
import type { Organisation } from '../../access/organisation/organisation.js';
import { allowsBylaw } from '../../access/organisation/permits.js';
import { INSTANT_MAX } from '../../content/json-body.js';
import type { Author, ClubRef } from '../../content/terms.js';
import { toHex } from '../../ledger/bytes.js';
import type { Hash } from '../../ledger/hash.js';
import { BYLAWS_PER_ACCOUNT_MAX } from '../../runtime/limits.js';
import type { Random } from '../../runtime/random.js';
import type { Replica } from '../replica.js';
import type { Agent, Pen } from './pen.js';
import { PublishingRefusal } from './refusal.js';
import { isSecret, newSecret, pairOf } from './secrets.js';
import { newSlug } from './slugs.js';

const INVITE_LIFE_MS = 7 * 24 * 3_600_000;
const KEY_PREFIX_LENGTH = 12;

export interface Person {
  readonly email: string;
  readonly name: string;
}

export interface RuleTarget {
  readonly principal: string;
  readonly resource: string;
  readonly group?: Hash | undefined;
}

/** Reads organisations, and changes their members, invites, API keys and rules. */
export class Organisations {
  constructor(
    private readonly replica: Replica,
    private readonly pen: Pen,
    private readonly random: Random,
  ) {}

  /** Ask again after any write. */
  of(owner: Hash): Organisation {
    return this.replica.guard.rights.organisationOf(owner);
  }

  withSlug(slug: string): Hash | undefined {
    return this.replica.directory.withSlug(slug);
  }

  /** The owners of those of which an account is a member. */
  async joinedBy(account: Hash): Promise<Hash[]> {
    const owners = await this.replica.directory.joinedBy(account);
    return owners.filter((owner) => this.of(owner).roleOf(account) !== undefined);
  }

  /** An account that was made over v2 has a name, which stands for its address too. */
  personOf(account: Hash): Person {
    const { person, name = '' } = this.replica.guard.register.club(account)?.model ?? {};
    return person ?? { email: name, name };
  }

  /** That of an account which signed up with one, if the reader shares an organisation with it. */
  async addressFor(reader: Author, club: ClubRef): Promise<string | undefined> {
    if (reader === null || typeof club === 'number') return undefined;
    const email = this.replica.guard.register.club(club)?.model.person?.email;
    const owners = email === undefined ? [] : [reader, ...(await this.joinedBy(reader))];
    return owners.some((owner) => this.of(owner).roleOf(club) !== undefined) ? email : undefined;
  }

  /** Gives an account's own organisation a slug, unless it has one. */
  establish(owner: Hash): void {
    if (this.of(owner).slug !== undefined) return;
    const slug = newSlug(this.random, (taken) => this.withSlug(taken) !== undefined);
    const agent = { owner, author: owner };
    this.enact(agent, { type: 'name', ...this.stamp(agent), slug });
  }

  /** Returns the key's club, and its secret. */
  addKey(agent: Agent, name: string): { club: Hash; secret: string } {
    const secret = newSecret('wren', this.random);
    const signed = this.signed(agent, 'add-key', secret);
    const creation = apiKeyCreation(signed.key);
    const prefix = secret.slice(0, KEY_PREFIX_LENGTH);
    const bylaw = { type: 'add-key', ...signed, name, prefix } as const;
    this.check(agent, agent.owner, bylaw);
    this.pen.establish(creation);
    this.enact(agent, bylaw);
    return { club: creation.hash, secret };
  }

  revokeKey(agent: Agent, club: Hash): void {
    this.enact(agent, { type: 'revoke-key', ...this.stamp(agent), club });
  }

  /** Returns the invite's public key, and its token. */
  invite(
    agent: Agent,
    email: string,
    role: Enacted<'invite'>['role'],
  ): { key: string; token: string } {
    const token = newSecret('inv', this.random);
    const signed = this.signed(agent, 'invite', token);
    const expiresAt = Math.min(signed.time + INVITE_LIFE_MS, INSTANT_MAX);
    this.enact(agent, { type: 'invite', ...signed, email, role, expiresAt });
    return { key: signed.key, token };
  }

  withdraw(agent: Agent, key: string): void {
    this.enact(agent, { type: 'withdraw', ...this.stamp(agent), key });
  }

  /** Returns the owner of the organisation that it has joined. No replica judges expiry or the address. */
  accept(agent: Agent, token: string): Hash {
    const key = isSecret('inv', token) ? pairOf(token).id : '';
    const owner = this.replica.directory.withSecret(key);
    const invitation = owner === undefined ? undefined : this.of(owner).invitationOf(key);
    if (owner === undefined || invitation === undefined) throw new PublishingRefusal('unknown');
    const { invite, acceptedAt, revokedAt } = invitation;
    const { user, time } = this.stamp(agent);
    if (revokedAt !== undefined) throw new PublishingRefusal('lapsed', 'Invite has been revoked');
    if (acceptedAt !== undefined) throw new PublishingRefusal('spent', 'Invite already accepted');
    if (time >= invite.expiresAt) throw new PublishingRefusal('lapsed', 'Invite has expired');
    if (user === owner) throw new PublishingRefusal('invalid', 'This is your own organisation');
    if (folded(this.personOf(user).email) !== folded(invite.email)) {
      throw new PublishingRefusal('forbidden', 'the invite is for another address');
    }
    if (this.of(owner).isPutOutSince(invite, user)) {
      throw new PublishingRefusal('lapsed', 'Invite has been revoked');
    }
    const signed = this.signed(agent, 'join', token, owner);
    this.enact(agent, { type: 'join', ...signed, role: invite.role, via: agent.owner }, owner);
    return owner;
  }

  remove(agent: Agent, member: Hash): void {
    this.enact(agent, { type: 'remove', ...this.stamp(agent), member });
  }

  /** With no terms it deletes the rule. */
  setRule(agent: Agent, { principal, resource, group }: RuleTarget, terms: RuleTerms | null): void {
    const stamp = this.stamp(agent);
    const organisation = this.of(agent.owner);
    const createdAt = organisation.ruleFor(principal, resource)?.createdAt ?? stamp.time;
    const isLast = (terms === null && organisation.rulesOf(principal).length === 1) || undefined;
    this.enact(agent, {
      type: 'rule',
      ...stamp,
      principal,
      resource,
      group,
      terms,
      isLast,
      createdAt,
    });
  }

  /** Its time follows that of the last bylaw, so that lists keep their order. */
  private stamp({ owner, author }: Agent): Pick<Bylaw, 'user' | 'time'> {
    const organisation = this.of(owner);
    const { now } = this.pen;
    const last = organisation.bylaws.all.at(-1)?.time ?? 0;
    const time = last >= now && last < now + 1000 ? Math.min(last + 1, INSTANT_MAX) : now;
    return { user: organisation.keyOf(author)?.user ?? author, time };
  }

  private signed(
    agent: Agent,
    type: Bylaw['type'],
    secret: string,
    owner = agent.owner,
  ): Pick<Enacted<'invite'>, 'user' | 'time' | 'key' | 'signature'> {
    const stamp = this.stamp(agent);
    const pair = pairOf(secret);
    const signature = toHex(pair.signText(statementOf(owner, { type, user: stamp.user })));
    return { ...stamp, key: pair.id, signature };
  }

  private enact(agent: Agent, bylaw: Bylaw, owner = agent.owner): void {
    this.check(agent, owner, bylaw);
    this.pen.write(agent, this.pen.establish(organisationCreation(owner)), bylawBody(bylaw));
  }

  /** What ends a right is bounded by what gave it, and is never refused. */
  private check({ author }: Agent, owner: Hash, bylaw: Bylaw): void {
    if (!allowsBylaw(this.replica.guard.rights, owner, author, bylaw)) {
      throw new PublishingRefusal('forbidden');
    }
    const grants = 'signature' in bylaw || (bylaw.type === 'rule' && bylaw.terms !== null);
    const { all } = this.of(owner).bylaws;
    if (!grants || all.length < BYLAWS_PER_ACCOUNT_MAX) return;
    if (all.filter(({ user }) => user === bylaw.user).length < BYLAWS_PER_ACCOUNT_MAX) return;
    const what = `${BYLAWS_PER_ACCOUNT_MAX} changes to an organisation's keys, invites and rules`;
    throw new PublishingRefusal('invalid', `An account may make ${what}; ask another admin`);
  }
}
