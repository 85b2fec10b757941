import type { Author } from '../content/terms.js';
import { fromHex } from '../ledger/bytes.js';
import type { ChangeFields } from '../ledger/change.js';
import { Domain, type Hash, hashOf } from '../ledger/hash.js';
import { isSignatureOn, isSoundKey, type NodeId } from '../ledger/identity.js';
import { History, type Past } from '../reconciliation/history.js';
import { present } from '../runtime/invariant.js';
import { type AccountKey, challengeOf, type Purpose } from './challenge.js';
import { type ClubAct, clubBodies, type ClubCreation, type Proof } from './club-bodies.js';

const ESTIMATED_BYTES_PER_REVISION = 512;

/** A change of rights is bound to one node, which answers for it. */
export type RightsChange = Pick<ChangeFields, 'writer' | 'counter' | 'author' | 'origin' | 'body'>;

export interface MemberChange {
  readonly revision: number;
  readonly node: NodeId;
  readonly adds: boolean;
}

/**
 * An account, or a group of clubs. It holds every change that was ever valid; which of them count
 * is for {@link Rights} to say.
 */
export class Club {
  readonly history: History;
  /** By node: the revisions that granted it, and those that withdrew its grant. */
  readonly grants = new Map<NodeId, number[]>();
  readonly members = new Map<Hash, MemberChange[]>();
  /** Those of `members` that may have members. */
  readonly groups = new Set<Hash>();
  private readonly withdrawals = new Map<NodeId, number[]>();
  private readonly keys = new Map<number, AccountKey>();
  private founded: (ClubCreation & { readonly founder: Author }) | undefined;

  constructor(
    readonly subject: Hash,
    private readonly hashOfRevision: (revision: number) => Hash,
  ) {
    this.history = new History(hashOfRevision);
  }

  get estimatedBytes(): number {
    return (
      this.history.length * ESTIMATED_BYTES_PER_REVISION + (this.founded?.description?.length ?? 0)
    );
  }

  get name(): string | undefined {
    return this.founded?.name;
  }

  get description(): string {
    return this.founded?.description ?? '';
  }

  get isAccount(): boolean {
    return this.keys.size > 0;
  }

  get owner(): Author {
    return this.isAccount ? this.subject : present(this.founded).founder;
  }

  /** One, unless the key was changed at two nodes at once. */
  currentKeys(past?: Past): AccountKey[] {
    const revisions = [...this.keys.keys()].filter((revision) =>
      this.history.includes(past, revision),
    );
    return this.history.latestOf(revisions).map((revision) => present(this.keys.get(revision)));
  }

  /** The changes that end each grant to a node which has not seen them. */
  revocationsOf(node: NodeId | undefined): number[] {
    return [...this.keys.keys(), ...((node && this.withdrawals.get(node)) || [])];
  }

  epochFor(purpose: Purpose, past?: Past): Hash {
    const revocations = this.revocationsOf('node' in purpose ? purpose.node : undefined);
    const seen = revocations.filter((revision) => this.history.includes(past, revision));
    const hashes = this.history.latestOf(seen).map((revision) => this.hashOfRevision(revision));
    return hashOf(Domain.epoch, (out) => out.list(hashes.sort(), (hash) => out.hex(hash)));
  }

  challengeFor(purpose: Purpose, nonce: string, past?: Past): Uint8Array {
    return challengeOf(purpose, { club: this.subject, epoch: this.epochFor(purpose, past), nonce });
  }

  isProved(purpose: Purpose, { nonce, signature }: Proof, past?: Past): boolean {
    const challenge = this.challengeFor(purpose, nonce, past);
    return this.currentKeys(past).some(({ key }) =>
      isSignatureOn(challenge, key, fromHex(signature)),
    );
  }

  /** Gives what applies a change, unless it is invalid. It does not ask whether its author is signed in. */
  prepare(change: RightsChange, parents: readonly number[]): (() => void) | undefined {
    if (this.history.length === 0)
      return parents.length === 0 ? this.prepareCreation(change) : undefined;
    const act = clubBodies.readAct(change.body);
    const node = change.origin;
    if (act === undefined || node === null || parents.length === 0) return undefined;
    if (!this.allows(act, change, this.history.pastOf(parents))) return undefined;
    return () => {
      this.history.add(change, parents);
      this.record(act, this.history.length - 1, node);
    };
  }

  private prepareCreation(change: RightsChange): (() => void) | undefined {
    const creation = clubBodies.readCreation(change.body);
    const account = creation?.account;
    if (creation === undefined || (account !== undefined && !isSoundKey(account.key)))
      return undefined;
    return () => {
      this.history.add(change, []);
      this.founded = { ...creation, founder: change.author };
      if (account !== undefined) this.keys.set(0, account);
    };
  }

  private allows(act: ClubAct, { author, origin }: RightsChange, past: Past): boolean {
    if ('member' in act)
      return !this.isAccount && (this.owner === null ? author === null : author === this.owner);
    if (!this.isAccount || author !== null) return false;
    if (act.type === 'change-key') {
      const { key, salt, proof } = act;
      return isSoundKey(key) && this.isProved({ purpose: act.type, key, salt }, proof, past);
    }
    if (act.proof === undefined) return origin === act.node;
    return this.isProved({ purpose: act.type, node: act.node }, act.proof, past);
  }

  private record(act: ClubAct, revision: number, node: NodeId): void {
    if ('member' in act) {
      addTo(this.members, act.member, { revision, node, adds: act.type === 'add' });
      if (act.isGroup) this.groups.add(act.member);
    } else if (act.type === 'change-key') {
      this.keys.set(revision, { key: act.key, salt: act.salt });
    } else {
      addTo(act.type === 'sign-in' ? this.grants : this.withdrawals, act.node, revision);
    }
  }
}

function addTo<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  if (lists.get(key)?.push(item) === undefined) lists.set(key, [item]);
}
