// Where governance lies in the store. A federation's records stay when the node moves to another.
import { z } from 'zod';
import { toHex } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import type { Identity } from '../ledger/identity.js';
import { parseJson, secondsOf } from '../governance/fields.js';
import { type Founding, readFounding, signFounding, type Terms } from '../governance/founding.js';
import type { Clock } from '../runtime/clock.js';
import type { Random } from '../runtime/random.js';
import type { GroupCommit } from '../storage/group-commit.js';
import { Settings } from '../storage/settings.js';
import { StagedStore } from '../storage/staged-store.js';
import { DamageError, keyNumber, type Store, type StoreReader } from '../storage/store.js';

export const FEDERATIONS_PREFIX = 'federation/';
/** In place of a group commit, for a caller that only reads, or flushes by itself. */
export const UNWATCHED = { touch: (): void => undefined };

const CURRENT = 'federation';
const ABANDONED = 'abandoned-federations';
/** Absent until votes are lost. It then lists the federations in which that no longer matters. */
const VOTES_LOST = 'votes-lost-except';
const FOUNDING = 'founding';
const OUTCOMES = 'outcomes/';
/** The slot of the last promotion that a repair cut from the log. */
export const CUT_PROMOTION = 'cut-promotion';
const NONCE_BYTES = 32;

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder();

/** One federation's records: its founding, its log, and what this node has to do with it. */
export class Records extends Settings {
  readonly outcomesPrefix: string;
  readonly logPrefix: string;

  constructor(
    private readonly staged: StagedStore,
    private readonly group: Pick<GroupCommit, 'touch'>,
    id: Hash,
  ) {
    super(staged, group, `${FEDERATIONS_PREFIX}${id}/`);
    this.outcomesPrefix = `${FEDERATIONS_PREFIX}${id}/${OUTCOMES}`;
    this.logPrefix = `${FEDERATIONS_PREFIX}${id}/log/`;
  }

  readLog(key: string): string | undefined {
    const bytes = this.staged.get(this.logPrefix + key);
    return bytes && utf8Decoder.decode(bytes);
  }

  writeLog(key: string, text: string | undefined): void {
    if (text === undefined) this.staged.delete(this.logPrefix + key);
    else this.staged.put(this.logPrefix + key, utf8Encoder.encode(text));
    this.group.touch(text?.length ?? 0);
  }
}

/** What the requests of a slot brought about. It is derived from the log. */
export function outcomesKey(slot: number): string {
  return OUTCOMES + keyNumber(slot);
}

/** Which federation this node is in, and which it has given up on. */
export class Affiliation {
  private readonly settings: Settings;

  constructor(
    private readonly store: StagedStore,
    private readonly commit: Pick<GroupCommit, 'touch'>,
  ) {
    this.settings = new Settings(store, commit);
  }

  recordsOf(id: Hash): Records {
    return new Records(this.store, this.commit, id);
  }

  current(): Founding | undefined {
    const id = this.currentId();
    return id === undefined ? undefined : this.foundingOf(id);
  }

  currentId(): Hash | undefined {
    return this.settings.get(CURRENT) as Hash | undefined;
  }

  forgetCurrent(): void {
    this.settings.delete(CURRENT);
  }

  foundingOf(id: Hash): Founding {
    const founding = foundingIn(this.store, id);
    if (founding !== undefined) return founding;
    throw new DamageError(`the founding certificate of federation ${id} does not hold`);
  }

  /** Whether this node had no records of it. */
  enter({ id, certificate }: Founding): boolean {
    const records = this.recordsOf(id);
    const isNew = records.get(FOUNDING) === undefined;
    records.set(FOUNDING, certificate);
    this.settings.set(CURRENT, id);
    return isNew;
  }

  abandoned(): Hash[] {
    return (this.settings.get(ABANDONED) ?? []) as Hash[];
  }

  abandon(id: Hash): void {
    this.settings.set(ABANDONED, [...this.abandoned(), id]);
  }

  /** It holds for every federation, since the node may have joined one after its backup. */
  noteVotesLost(): void {
    this.settings.set(VOTES_LOST, []);
  }

  hasLostVotesIn(id: Hash): boolean {
    return this.exempt()?.includes(id) === false;
  }

  get hasEverLostVotes(): boolean {
    return this.exempt() !== undefined;
  }

  /** Call it once no forgotten vote can be contradicted there. */
  noteSafeIn(id: Hash): void {
    if (this.hasLostVotesIn(id)) this.settings.set(VOTES_LOST, [...(this.exempt() ?? []), id]);
  }

  private exempt(): Hash[] | undefined {
    return this.settings.get(VOTES_LOST) as Hash[] | undefined;
  }
}

/** Makes the node of a store that is not in use sit out when it next starts. */
export function markVotesLost(store: Store): Promise<void> {
  const staged = new StagedStore(store);
  new Affiliation(staged, UNWATCHED).noteVotesLost();
  return staged.flush();
}

/** `undefined` unless a certificate is there, and holds. */
export function foundingIn(store: Pick<StoreReader, 'get'>, id: Hash): Founding | undefined {
  const json = utf8Decoder.decode(store.get(`${FEDERATIONS_PREFIX}${id}/${FOUNDING}`));
  const founding = readFounding(parseJson(z.string(), json) ?? '');
  return founding?.id === id ? founding : undefined;
}

export function newFounding(
  { identity, clock, random }: { identity: Identity; clock: Clock; random: Random },
  terms: Omit<Terms, 'by' | 'time' | 'nonce'>,
): Founding {
  const nonce = toHex(random.bytes(NONCE_BYTES));
  return signFounding(identity, { time: secondsOf(clock.now()), nonce, ...terms });
}
