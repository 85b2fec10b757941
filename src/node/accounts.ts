import type { AccountKey, Purpose } from '../access/challenge.js';
import type { Club } from '../access/club.js';
import { type ClubAct, clubBodies, type Proof } from '../access/club-bodies.js';
import type { Author } from '../content/terms.js';
import { toHex } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import { type Identity, isSoundKey, type NodeId } from '../ledger/identity.js';
import { present } from '../runtime/invariant.js';
import type { Random } from '../runtime/random.js';
import { Refusal } from '../runtime/refusal.js';
import type { ChangeWriter } from './change-writer.js';
import type { Guard } from './guard.js';
import type { Library } from './library.js';
import type { OperatorClubs } from './operator-clubs.js';
import { NO_SESSION } from './scribe.js';

const NONCE_BYTES = 16;

/** A session's sign-in. It lasts as long as the epoch in which it was made. */
interface SignIn {
  readonly account: Hash;
  readonly epoch: Hash | undefined;
}

export interface AccountsOptions {
  readonly self: NodeId;
  readonly library: Library;
  readonly guard: Guard;
  readonly writer: ChangeWriter;
  readonly operator: OperatorClubs;
  readonly random: Random;
  /** Told when a session leaves its account. */
  readonly signedOut: () => void;
}

/** Knows who each session is, and writes what an account's key has signed. */
export class Accounts {
  private readonly signIns = new Map<number, SignIn>();
  /** Each account's epoch at this node, for as long as the rights stay the same. */
  private readonly epochs = new WeakMap<object, Map<Hash, Hash>>();

  constructor(private readonly options: AccountsOptions) {}

  /** `null` for the public, and for a session whose sign-in has lapsed. */
  readerOf(session: number): Author {
    return this.hasLapsed(session) ? null : (this.signIns.get(session)?.account ?? null);
  }

  /** Whether its account has changed its key, or has signed out of this node, since it signed in. */
  hasLapsed(session: number): boolean {
    const signIn = this.signIns.get(session);
    return signIn?.epoch !== undefined && signIn.epoch !== this.epochOf(signIn.account);
  }

  /** As whom a session writes. The operator's clubs enter the ledger with its first write. */
  authorOf(session: number): Author {
    if (this.hasLapsed(session)) throw lapsed();
    const author = this.readerOf(session);
    if (author === this.options.operator.admin.hash) this.establishOperator();
    return author;
  }

  /** The operator's clubs, or either of them, may be named from now on. */
  establishOperator(): void {
    const { operator, writer, guard, self } = this.options;
    const account = operator.admin.hash;
    if (guard.rights.isGranted(account, self) && guard.register.club(operator.access.hash)) return;
    operator.keep();
    writer.writeIfNew(operator.admin);
    this.grant(account, this.proofBy(operator.key, account, this.signInHere));
    writer.writeIfNew(operator.access);
  }

  get signInHere(): Purpose {
    return { purpose: 'sign-in', node: this.options.self };
  }

  newNonce(): string {
    return toHex(this.options.random.bytes(NONCE_BYTES));
  }

  clubOf(account: Hash): Club {
    return present(this.options.guard.register.club(account)).model;
  }

  /** For a caller that has been given the key itself. */
  proofBy(key: Identity, account: Hash, purpose: Purpose): Proof {
    const nonce = this.newNonce();
    return {
      nonce,
      signature: toHex(key.signText(this.clubOf(account).challengeFor(purpose, nonce))),
    };
  }

  /** Lets this node write as an account. The proof must be for {@link signInHere}. */
  grant(account: Hash, proof: Proof): void {
    const { guard, self } = this.options;
    this.checkProof(account, this.signInHere, proof);
    if (!guard.rights.isGranted(account, self))
      this.write(account, { type: 'sign-in', node: self, proof });
  }

  /** Call it at once after {@link grant}. */
  signIn(session: number, account: Hash): void {
    this.signIns.set(session, { account, epoch: this.epochOf(account) });
  }

  signInOperator(session: number): void {
    this.signIns.set(session, { account: this.options.operator.admin.hash, epoch: undefined });
  }

  forget(session: number): void {
    if (this.signIns.delete(session)) this.options.signedOut();
  }

  /** Withdraws a node's grant. That of another node takes a proof. */
  signOut(account: Hash, node: NodeId, proof: Proof | undefined): void {
    if (proof !== undefined || node !== this.options.self)
      this.checkProof(account, { purpose: 'sign-out', node, via: this.options.self }, proof);
    this.write(account, { type: 'sign-out', node, proof });
  }

  changeKey(account: Hash, { key, salt }: AccountKey, proof: Proof): void {
    checkKey(key);
    this.checkProof(account, { purpose: 'change-key', key, salt, via: this.options.self }, proof);
    this.write(account, { type: 'change-key', key, salt, proof });
  }

  /** The nodes that may now write as an account, ascending. */
  grantsOf(account: Hash): NodeId[] {
    const nodes = [...this.clubOf(account).grants.keys()];
    return nodes.filter((node) => this.options.guard.rights.isGranted(account, node)).sort();
  }

  private checkProof(account: Hash, purpose: Purpose, proof: Proof | undefined): void {
    if (proof === undefined || !this.clubOf(account).isProved(purpose, proof)) throw lockFailed();
  }

  private write(account: Hash, act: ClubAct): void {
    const { library, writer } = this.options;
    const { stored } = present(library.open(account));
    const bodyFor = (): Uint8Array => clubBodies.act(act);
    writer.write(stored, stored.history.heads(), {
      session: NO_SESSION,
      key: undefined,
      assertionCount: 1,
      bodyFor,
    });
  }

  /** It changes when the account's password does, and when it signs out of this node. */
  epochOf(account: Hash): Hash {
    const { rights } = this.options.guard;
    const known = this.epochs.get(rights) ?? new Map<Hash, Hash>();
    const epoch = known.get(account) ?? this.clubOf(account).epochFor(this.signInHere);
    this.epochs.set(rights, known.set(account, epoch));
    return epoch;
  }
}

export function checkKey(key: string): void {
  if (!isSoundKey(key))
    throw new Refusal('invalid_argument', 'that is not a sound Ed25519 public key');
}

export function lockFailed(): Refusal {
  return new Refusal('lock_failed', 'that credential does not open the account');
}

export function lapsed(): Refusal {
  return new Refusal(
    'not_authorized',
    'the account has signed out of this node, or changed its password; sign in again',
  );
}
