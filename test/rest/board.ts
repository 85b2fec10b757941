// One organisation on nodes that are cut apart, and the random acts of its people and keys.
import { expect } from 'vitest';
import { Identity } from '../../src/ledger/identity.js';
import { PublishingRefusal } from '../../src/node/publishing/refusal.js';
import { Cluster } from '../support/cluster.js';

const NAMES = ['a', 'b', 'c', 'late'];
const LINKS = [
  ['a', 'b'],
  ['b', 'c'],
  ['a', 'c'],
];
const FIRST_ROLES = ['admin', 'admin', 'admin', 'editor'];
const RESOURCES = ['*', 'collection:pages'];
const UNFILTERED = {
  labelFilter: null,
  filterLang: null,
  filterExpr: null,
  auditReads: false,
  auditWrites: false,
  alias: null,
};

export class Board {
  readonly cluster;
  /** Where acts are made. */
  sites = [];
  /** It is cut off until the end. */
  late;
  owner;
  readonly accounts = [];
  /** Each agent has a `user` too. */
  readonly keys = [];
  readonly invites = [];
  /** The acknowledged ones, each with its record's subject. */
  readonly writes = [];

  constructor(readonly dice) {
    this.cluster = new Cluster(dice);
  }

  static async start(dice) {
    const board = new Board(dice);
    await board.found();
    return board;
  }

  organisationAt({ node }) {
    return node.publishing.organisations.of(this.owner);
  }

  async cutAtRandom() {
    const { hub } = this.cluster;
    if (this.dice.chance(0.6)) await this.meet();
    for (const link of LINKS) hub[this.dice.chance(0.8) ? 'cut' : 'heal'](...link);
    await this.cluster.run(this.dice.pick([0, 6000]));
  }

  async meet(links = LINKS) {
    for (const link of links) this.cluster.hub.heal(...link);
    const members = [...this.sites, this.late].filter(({ name }) => links.flat().includes(name));
    const differ = () => new Set(members.map(({ digest }) => digest)).size > 1;
    await this.cluster.run(100);
    for (let second = 0; second < 60 && differ(); second++) await this.cluster.run(1000);
    expect(differ(), 'the nodes hold different blocks').toBe(false);
  }

  async meetLate() {
    await this.meet(this.sites.map(({ name }) => [name, this.late.name]));
  }

  /** It may be refused. If it is not, it must show at its node at once. */
  async actAtRandom() {
    const { dice } = this;
    const site = dice.pick(this.sites);
    const act = dice.pick([
      ...[this.admit, this.admit, this.admit, this.invite, this.accept, this.withdraw],
      ...[this.remove, this.remove, this.remove, this.addKey, this.revokeKey],
      ...[this.setRule, this.setRule, this.deleteRule, this.deleteRule, this.write],
    ]);
    try {
      await act.call(this, site, this.agentAt(site));
    } catch (error) {
      if (!(error instanceof PublishingRefusal)) throw error;
    }
  }

  private async found() {
    const members = await this.cluster.mesh(...NAMES);
    [this.sites, this.late] = [members.slice(0, -1), members.at(-1)];
    for (const { name } of this.sites) this.cluster.hub.cut(name, this.late.name);
    const [first] = this.sites;
    const pairs = Array.from({ length: 6 }, () => new Identity(this.dice.bytes(32)));
    for (const [index, pair] of pairs.entries()) {
      const person = { email: `${index}@example.org`, name: 'A tester' };
      const secret = { key: pair.id, salt: '5a'.repeat(16) };
      const user = first.node.access.clubs.createPerson(person, secret);
      this.owner ??= user;
      // With its pair, an agent grants each node at its first write there.
      this.accounts.push({ owner: this.owner, author: user, user, key: pair, ...person });
    }
    const [owner, ...others] = this.accounts;
    FIRST_ROLES.forEach((role, index) => this.admit(first, owner, others[index], role));
    for (const account of [owner, owner, others[0]]) this.addKey(first, account);
    await this.meet();
  }

  /** Mostly one that may manage there, since the others' acts are refused. */
  private agentAt(site) {
    const organisation = this.organisationAt(site);
    const agents = [...this.accounts, ...this.keysAt(site)];
    const manages = ({ author }) => {
      const actor = organisation.actorOf(author);
      return ['owner', 'admin'].includes(actor?.role) && !actor.isRestricted;
    };
    return this.dice.pick(this.dice.chance(0.85) ? agents.filter(manages) : agents);
  }

  private keysAt(site) {
    return this.keys.filter(({ author }) => this.organisationAt(site).keyOf(author));
  }

  private guest() {
    return this.dice.pick(this.accounts.slice(1));
  }

  private role() {
    return this.dice.pick(['admin', 'admin', 'admin', 'editor', 'viewer', 'member']);
  }

  /** A member's role changes in the same way. */
  private admit(site, agent, guest = this.guest(), role = this.role()) {
    this.accept(site, agent, this.invite(site, agent, guest, role));
  }

  private invite(site, agent, guest = this.guest(), role = this.role()) {
    const made = site.node.publishing.organisations.invite(agent, guest.email, role);
    const invitation = this.organisationAt(site).invitationOf(made.key);
    expect(invitation, 'a new invite').toMatchObject({ revokedAt: undefined });
    this.invites.push({ ...made, guest, role });
    return this.invites.at(-1);
  }

  private openInviteAt(site) {
    const isOpen = ({ key }) => {
      const invitation = this.organisationAt(site).invitationOf(key);
      return invitation && (invitation.acceptedAt ?? invitation.revokedAt) === undefined;
    };
    return this.dice.pick(this.invites.filter(isOpen));
  }

  private accept(site, _agent, invite = this.openInviteAt(site)) {
    if (invite === undefined) return;
    const { guest, token, role } = invite;
    site.node.publishing.organisations.accept({ ...guest, owner: guest.user }, token);
    expect(this.organisationAt(site).roleOf(guest.user), 'a new role').toBe(role);
  }

  private withdraw(site, agent) {
    const invite = this.openInviteAt(site);
    if (invite === undefined) return;
    site.node.publishing.organisations.withdraw(agent, invite.key);
    const { revokedAt } = this.organisationAt(site).invitationOf(invite.key);
    expect(revokedAt, 'a withdrawal').toBeDefined();
  }

  private remove(site, agent) {
    const member = this.dice.pick(this.organisationAt(site).joinings())?.user;
    if (member === undefined) return;
    site.node.publishing.organisations.remove(agent, member);
    expect(this.organisationAt(site).roleOf(member), 'a removal').toBeUndefined();
  }

  private addKey(site, agent) {
    const { organisations, credentials } = site.node.publishing;
    const holder = credentials.holderOfKey(organisations.addKey(agent, 'a key').secret);
    expect(holder, 'a new key').toBeDefined();
    this.keys.push({ ...holder, user: agent.user });
  }

  private revokeKey(site, agent) {
    const key = this.dice.pick(this.keysAt(site));
    if (key === undefined) return;
    site.node.publishing.organisations.revokeKey(agent, key.author);
    expect(this.organisationAt(site).keyOf(key.author), 'a revocation').toBeUndefined();
  }

  private setRule(site, agent) {
    const { dice } = this;
    const keys = this.keysAt(site).map(({ author }) => `key:${author}`);
    const principal = dice.pick([...keys, 'member:*', `member:${this.guest().user}`]);
    const [resource, access] = [dice.pick(RESOURCES), dice.pick(['none', 'read', 'write'])];
    const terms = { ...UNFILTERED, access };
    site.node.publishing.organisations.setRule(agent, { principal, resource }, terms);
    expect(this.organisationAt(site).ruleFor(principal, resource), 'a rule').toMatchObject(terms);
  }

  private deleteRule(site, agent) {
    const rule = this.dice.pick(rulesIn(this.organisationAt(site)));
    if (rule === undefined) return;
    site.node.publishing.organisations.setRule(agent, rule, null);
    const left = this.organisationAt(site).ruleFor(rule.principal, rule.resource);
    expect(left, 'a deleted rule').toBeUndefined();
  }

  private async write({ node }, agent) {
    const { editor, records, keys } = node.publishing;
    const data = { write: this.writes.length };
    const earlier = this.dice.pick(this.writes)?.subject;
    const { subject } = await keys.whenReady({ owner: this.owner, collection: 'pages' }, () =>
      earlier !== undefined && node.replica.library.open(earlier) && this.dice.chance(0.7)
        ? editor.update(agent, records.open(earlier), { data })
        : editor.create(agent, 'pages', { data }),
    );
    this.writes.push({ subject, data });
  }
}

export function rulesIn(organisation) {
  const principals = [...organisation.bylaws.rules.keys()].sort();
  const byResource = (a, b) => a.resource.localeCompare(b.resource);
  return principals.flatMap((principal) => organisation.rulesOf(principal).sort(byResource));
}
