import { fromHex } from '../../ledger/bytes.js';
import type { ChangeFields } from '../../ledger/change.js';
import type { Hash } from '../../ledger/hash.js';
import { isSignatureOn, type NodeId } from '../../ledger/identity.js';
import type { History } from '../../reconciliation/history.js';
import { present } from '../../runtime/invariant.js';
import { firstIndexWhere } from '../../runtime/search.js';
import { type Bylaw, readBylaw, statementOf } from './bylaw-bodies.js';
import { apiKeyCreation } from './creations.js';

interface Enactment {
  readonly revision: number;
  readonly author: Hash;
  readonly node: NodeId;
}

export type Enacted<Type = Bylaw['type']> = Extract<Bylaw, { type: Type }> & Enactment;

/** Lists by what they are about. Each ascends. */
export class Docket<Item> extends Map<string, Item[]> {
  about(topic: string): readonly Item[] {
    return this.get(topic) ?? [];
  }

  add(topic: string, item: Item): void {
    if (this.get(topic)?.push(item) === undefined) this.set(topic, [item]);
  }
}

/** Every change of an organisation that was ever valid. Which of them count is for the court to say. */
export class Bylaws {
  /** From revision 1 on. */
  readonly all: Enacted[] = [];
  /** The accounts that have written one themselves, and not by a key. */
  readonly signers = new Set<Hash>();
  readonly namings: Enacted<'name'>[] = [];
  /** These three are by an invite's public key. */
  readonly invites = new Docket<Enacted<'invite'>>();
  readonly withdrawals = new Docket<Enacted<'withdraw'>>();
  readonly acceptances = new Docket<Enacted<'join'>>();
  /** These two are by account. */
  readonly joinings = new Docket<Enacted<'join'>>();
  readonly removals = new Docket<Enacted<'remove'>>();
  /** These two are by an API key's club. */
  readonly keys = new Docket<Enacted<'add-key'>>();
  readonly revocations = new Docket<Enacted<'revoke-key'>>();
  /** By principal, and then by resource. */
  readonly rules = new Map<string, Docket<Enacted<'rule'>>>();
  /** The `group:` principals that have ever meant a club. */
  readonly groups = new Set<string>();
  bodyBytes = 0;
  /** In a chain, each has seen the one before. */
  private readonly chains = new Docket<Enacted>();

  constructor(
    readonly owner: Hash,
    readonly history: History,
  ) {}

  /** The latest revisions that pass a test, which whatever they have seen must pass too. */
  latestAmong(passes: (revision: number) => boolean): number[] {
    const tips = [...this.chains.values()].flatMap(
      (chain) => chain[countIn(chain, passes) - 1]?.revision ?? [],
    );
    return this.history.latestOf(tips);
  }

  /** Those that are neither before some event nor after it. */
  between(
    isBefore: (revision: number) => boolean,
    isAfter: (revision: number) => boolean,
  ): Enacted[] {
    const isNotAfter = (revision: number): boolean => !isAfter(revision);
    return [...this.chains.values()].flatMap((chain) =>
      chain.slice(countIn(chain, isBefore), countIn(chain, isNotAfter)),
    );
  }

  /** Gives what applies a change, unless it is malformed. It does not ask about its author's rights. */
  prepare(
    change: Omit<ChangeFields, 'subject' | 'parents'>,
    parents: readonly number[],
  ): (() => void) | undefined {
    const { author, origin: node, body } = change;
    const bylaw = readBylaw(body);
    if (bylaw === undefined || author === null || node === null) return undefined;
    if (parents.length === 0 || !this.isSigned(bylaw)) return undefined;
    return () => {
      this.history.add(change, parents);
      this.bodyBytes += body.length;
      this.file({ ...bylaw, revision: this.history.length - 1, author, node });
    };
  }

  private isSigned(bylaw: Bylaw): boolean {
    if (!('signature' in bylaw)) return true;
    return isSignatureOn(statementOf(this.owner, bylaw), bylaw.key, fromHex(bylaw.signature));
  }

  private file(enacted: Enacted): void {
    this.all.push(enacted);
    this.chains.add(String(this.history.branchOf(enacted.revision)), enacted);
    if (enacted.author === enacted.user) this.signers.add(enacted.user);
    switch (enacted.type) {
      case 'name':
        this.namings.push(enacted);
        return;
      case 'invite':
        this.invites.add(enacted.key, enacted);
        return;
      case 'withdraw':
        this.withdrawals.add(enacted.key, enacted);
        return;
      case 'join':
        this.acceptances.add(enacted.key, enacted);
        this.joinings.add(enacted.user, enacted);
        return;
      case 'remove':
        this.removals.add(enacted.member, enacted);
        return;
      case 'add-key':
        this.keys.add(apiKeyCreation(enacted.key).hash, enacted);
        return;
      case 'revoke-key':
        this.revocations.add(enacted.club, enacted);
        return;
      case 'rule':
        this.fileRule(enacted);
        return;
    }
  }

  private fileRule(rule: Enacted<'rule'>): void {
    const byResource = this.rules.get(rule.principal) ?? new Docket();
    this.rules.set(rule.principal, byResource);
    byResource.add(rule.resource, rule);
    if (rule.group !== undefined) this.groups.add(rule.principal);
  }
}

/** How many at the start of a chain pass a test. No later one does. */
function countIn(chain: readonly Enacted[], passes: (revision: number) => boolean): number {
  return firstIndexWhere(chain.length, (index) => !passes(present(chain[index]).revision));
}
