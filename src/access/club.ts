import type { Author } from '../content/terms.js';
import { fromHex } from '../ledger/bytes.js';
import type { ChangeFields } from '../ledger/change.js';
import { Domain, type Hash, hashOf } from '../ledger/hash.js';
import { isSignatureOn, isSoundKey, type NodeId } from '../ledger/identity.js';
import { History, type Past } from '../reconciliation/history.js';
import { present } from '../runtime/invariant.js';
import { type AccountKey, challengeOf, type Purpose } from './challenge.js';
import { type ClubAct, clubBodies, type ClubCreation, type Proof } from './club-bodies.js';
import { latestThat } from './latest.js';
import { Bylaws } from './organisation/bylaws.js';

const ESTIMATED_BYTES_PER_REVISION = 512;

/** A change of rights is bound to one node, which answers for it. */
export type RightsChange = Pick<ChangeFields, 'writer' | 'counter' | 'author' | 'origin' | 'body'>;

export interface MemberChange {
  readonly revision: number;
  readonly node: NodeId;
  readonly adds: boolean;
  readonly isGroup: boolean;
}

/** A new key, or a sign-out. It ends each grant that has not seen it. */
export interface Revocation {
  readonly revision: number;
  /** False if a node gave up its own grant, which says nothing against what it wrote. */
  readonly isProved: boolean;
  /** The revisions that hold the same signature, with this one. Only a liar makes several. */
  readonly copies: readonly number[];
}

/**
 * An account, a group of clubs, or an organisation. It holds every change that was ever valid; which of them count
 * is for {@link Rights} to say.
 */
export class Club {
  readonly history: History;
  /** By node: the revisions that granted it. */
  readonly grants = new Map<NodeId, number[]>();
  readonly members = new Map<Hash, MemberChange[]>();
  /** Those of `members` that may have members. */
  readonly groups = new Set<Hash>();
  /** Only an organisation has them, and it has no other changes. */
  bylaws: Bylaws | undefined;
  private readonly withdrawals = new Map<NodeId, Revocation[]>();
  private readonly keys: (Revocation & AccountKey)[] = [];
  private readonly revisionsBySignature = new Map<string, number[]>();
  private founded: (ClubCreation & { readonly founder: Author }) | undefined;

  constructor(
    readonly subject: Hash,
    private readonly hashOfRevision: (revision: number) => Hash,
  ) {
    this.history = new History(hashOfRevision);
  }

  get estimatedBytes(): number {
    const texts = this.description.length + (this.bylaws?.bodyBytes ?? 0);
    return this.history.length * ESTIMATED_BYTES_PER_REVISION + texts;
  }

  get name(): string | undefined {
    return this.founded?.name;
  }

  get description(): string {
    return this.founded?.description ?? '';
  }

  get isAccount(): boolean {
    return this.keys.length > 0;
  }

  get person(): ClubCreation['person'] {
    return this.founded?.person;
  }

  get isApiKey(): boolean {
    return this.founded?.isApiKey === true;
  }

  get owner(): Author {
    if (this.bylaws !== undefined) return this.bylaws.owner;
    return this.isAccount ? this.subject : present(this.founded).founder;
  }

  /** One, unless the key was changed at two nodes at once. */
  currentKeys(past?: Past): AccountKey[] {
    const latest = this.latestIn(past, this.keys);
    const isReplaced = (key: Revocation): boolean =>
      latest.some(({ revision, copies }) => copies !== key.copies && this.hasSeen(revision, key));
    return latest.filter((key) => !isReplaced(key));
  }

  /** Keys and sign-outs, each ascending. A copied key may follow a sign-out, and cannot stand for it. */
  revocationsOf(node: NodeId | undefined): (readonly Revocation[])[] {
    return [this.keys, (node && this.withdrawals.get(node)) || []];
  }

  /** The new keys, and the sign-outs that a key signed. Only those can void a change. */
  provedRevocations(): Revocation[] {
    return [this.keys.slice(1), ...this.withdrawals.values()].flat().filter((at) => at.isProved);
  }

  hasSeen(revision: number, { copies }: Revocation): boolean {
    return copies.some((copy) => this.history.isLe(copy, revision));
  }

  epochFor(purpose: Purpose, past?: Past): Hash {
    const revocations = this.revocationsOf('node' in purpose ? purpose.node : undefined);
    const hashes = revocations
      .flatMap((sort) => this.latestIn(past, sort))
      .map(({ revision }) => this.hashOfRevision(revision));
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
    if (this.bylaws !== undefined) return this.bylaws.prepare(change, parents);
    const act = clubBodies.readAct(change.body);
    const node = change.origin;
    if (act === undefined || node === null || parents.length === 0) return undefined;
    if (!this.allows(act, change.author, node, this.history.pastOf(parents))) return undefined;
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
      if (creation.organisationOf !== undefined)
        this.bylaws = new Bylaws(creation.organisationOf, this.history);
      if (account !== undefined)
        this.keys.push({ ...account, ...this.revocation(0, undefined), isProved: true });
    };
  }

  private allows(act: ClubAct, author: Author, via: NodeId, past: Past): boolean {
    if ('member' in act) return !this.isAccount && author === this.owner;
    if (!this.isAccount || author !== null) return false;
    if (act.type === 'change-key') {
      const { key, salt, proof } = act;
      return isSoundKey(key) && this.isProved({ purpose: act.type, key, salt, via }, proof, past);
    }
    const { node, proof } = act;
    if (proof === undefined) return via === node;
    const purpose: Purpose =
      act.type === 'sign-in' ? { purpose: act.type, node } : { purpose: act.type, node, via };
    return this.isProved(purpose, proof, past);
  }

  private record(act: ClubAct, revision: number, node: NodeId): void {
    if ('member' in act) {
      const { member, isGroup } = act;
      addTo(this.members, member, { revision, node, adds: act.type === 'add', isGroup });
      if (isGroup) this.groups.add(member);
    } else if (act.type === 'change-key') {
      this.keys.push({ key: act.key, salt: act.salt, ...this.revocation(revision, act.proof) });
    } else if (act.type === 'sign-out') {
      addTo(this.withdrawals, act.node, this.revocation(revision, act.proof));
    } else {
      addTo(this.grants, act.node, revision);
    }
  }

  private revocation(revision: number, proof: Proof | undefined): Revocation {
    if (proof === undefined) return { revision, isProved: false, copies: [revision] };
    addTo(this.revisionsBySignature, proof.signature, revision);
    return {
      revision,
      isProved: true,
      copies: present(this.revisionsBySignature.get(proof.signature)),
    };
  }

  private latestIn<Item extends Revocation>(past: Past, revocations: readonly Item[]): Item[] {
    return latestThat(this.history, revocations, ({ revision }) =>
      this.history.includes(past, revision),
    );
  }
}

function addTo<Item>(lists: Map<string, Item[]>, key: string, item: Item): void {
  if (lists.get(key)?.push(item) === undefined) lists.set(key, [item]);
}
