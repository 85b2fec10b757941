// Where governance lies in the store. A federation's records stay when the node moves to another.
import { toHex } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import type { Identity } from '../ledger/identity.js';
import { secondsOf } from '../governance/fields.js';
import { type Founding, readFounding, signFounding, type Terms } from '../governance/founding.js';
import type { Clock } from '../runtime/clock.js';
import type { Random } from '../runtime/random.js';
import type { GroupCommit } from '../storage/group-commit.js';
import { Settings } from '../storage/settings.js';
import type { StagedStore } from '../storage/staged-store.js';
import { DamageError, keyNumber } from '../storage/store.js';

export const FEDERATIONS_PREFIX = 'federation/';

const CURRENT = 'federation';
const ABANDONED = 'abandoned-federations';
const FOUNDING = 'founding';
const OUTCOMES = 'outcomes/';
const NONCE_BYTES = 32;

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder();

/** One federation's records: its founding, its log, and what this node has to do with it. */
export class Records extends Settings {
  readonly outcomesPrefix: string;
  private readonly logPrefix: string;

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
    const id = this.settings.get(CURRENT) as Hash | undefined;
    return id === undefined ? undefined : this.foundingOf(id);
  }

  foundingOf(id: Hash): Founding {
    const founding = readFounding(String(this.recordsOf(id).get(FOUNDING)));
    if (founding?.id === id) return founding;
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
}

export function newFounding(
  { identity, clock, random }: { identity: Identity; clock: Clock; random: Random },
  terms: Omit<Terms, 'by' | 'time' | 'nonce'>,
): Founding {
  const nonce = toHex(random.bytes(NONCE_BYTES));
  return signFounding(identity, { time: secondsOf(clock.now()), nonce, ...terms });
}
