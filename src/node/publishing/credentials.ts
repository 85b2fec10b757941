import { LRUCache } from 'lru-cache';
import { apiKeyCreation } from '../../access/organisation/creations.js';
import { toHex } from '../../ledger/bytes.js';
import type { Hash } from '../../ledger/hash.js';
import type { Identity } from '../../ledger/identity.js';
import type { Clock } from '../../runtime/clock.js';
import { COOKIES_PER_ACCOUNT_MAX } from '../../runtime/limits.js';
import type { Random } from '../../runtime/random.js';
import type { GroupCommit } from '../../storage/group-commit.js';
import type { Room } from '../../storage/room.js';
import { SETTINGS_PREFIX } from '../../storage/settings.js';
import type { StagedStore } from '../../storage/staged-store.js';
import type { Access } from '../access.js';
import type { Replica } from '../replica.js';
import type { Agent } from './pen.js';
import { isSecret, pairOf } from './secrets.js';
import { digestOf, Table } from './table.js';

export const COOKIE_LIFE_MS = 7 * 24 * 3_600_000;
const COOKIE_SECRET_BYTES = 24;
const COOKIE = /^([0-9a-f]{64})[0-9a-f]{48}$/;
/** A key's use is noted this often at most, so that reading seldom writes. */
const USE_NOTED_MS = 60_000;
const CACHED_PAIRS_MAX = 1024;

/** A sign-in over HTTP. It lasts no longer than the epoch in which it was made. */
export interface Cookie {
  readonly account: Hash;
  readonly digest: string;
  readonly epoch: Hash;
  /** Of the organisation that it acts in. */
  readonly owner: Hash;
  readonly createdAt: number;
}

export interface CredentialsOptions {
  readonly replica: Replica;
  readonly access: Access;
  readonly store: StagedStore;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly clock: Clock;
  readonly random: Random;
}

/** Says who holds an API key or a cookie. What it stores is this node's own, and holds no secret. */
export class Credentials {
  private readonly cookies: Table<Cookie>;
  private readonly uses: Table<number>;
  private readonly pairs = new LRUCache<string, Identity>({ max: CACHED_PAIRS_MAX });

  constructor(private readonly options: CredentialsOptions) {
    this.cookies = new Table(options.store, `${SETTINGS_PREFIX}cookie/`);
    this.uses = new Table(options.store, `${SETTINGS_PREFIX}key-use/`);
  }

  /** `undefined` unless it is an API key that has not been revoked. */
  holderOfKey(secret: string): Agent | undefined {
    if (!isSecret('wren', secret)) return undefined;
    const { directory, guard } = this.options.replica;
    const digest = digestOf(secret);
    const key = this.pairs.get(digest) ?? pairOf(secret);
    const owner = directory.withSecret(key.id);
    const author = apiKeyCreation(key.id).hash;
    if (owner === undefined || !guard.rights.organisationOf(owner).keyOf(author)) return undefined;
    this.pairs.set(digest, key);
    this.noteUse(author);
    return { owner, author, key };
  }

  /** At this node. */
  lastUseOf(key: Hash): number | undefined {
    return this.uses.get(key);
  }

  /** Call it at once after the account has granted this node. Returns the cookie's value. */
  async issueCookie(account: Hash): Promise<string> {
    const { access, clock, random } = this.options;
    const token = account + toHex(random.bytes(COOKIE_SECRET_BYTES));
    const made = { epoch: access.accounts.epochOf(account), createdAt: clock.now() };
    this.keep({ account, digest: digestOf(token), owner: account, ...made });
    const all = await this.cookies.values(`${account}/`);
    all.sort((a, b) => b.createdAt - a.createdAt);
    all.forEach((cookie, index) => {
      if (index >= COOKIES_PER_ACCOUNT_MAX || !this.isLive(cookie)) this.endCookie(cookie);
    });
    return token;
  }

  cookieOf(token: string): Cookie | undefined {
    const account = COOKIE.exec(token)?.[1];
    const cookie = account && this.cookies.get(keyOf({ account, digest: digestOf(token) }));
    return cookie && this.isLive(cookie) ? cookie : undefined;
  }

  keep(cookie: Cookie): void {
    this.write(() => this.cookies.set(keyOf(cookie), cookie));
  }

  endCookie(cookie: Cookie): void {
    this.write(() => this.cookies.set(keyOf(cookie), undefined));
  }

  private isLive({ account, epoch, createdAt }: Cookie): boolean {
    const { access, clock } = this.options;
    if (clock.now() >= createdAt + COOKIE_LIFE_MS) return false;
    // A repair can leave a cookie without its account.
    return (
      access.clubs.modelOf(account) !== undefined && access.accounts.epochOf(account) === epoch
    );
  }

  private noteUse(key: Hash): void {
    const { clock, room } = this.options;
    const now = clock.now();
    if (Math.abs(now - (this.uses.get(key) ?? -Infinity)) < USE_NOTED_MS || room.isFull) return;
    this.write(() => this.uses.set(key, now));
  }

  private write(step: () => void): void {
    this.options.room.admit();
    step();
    this.options.commit.touch(0);
  }
}

function keyOf({ account, digest }: Pick<Cookie, 'account' | 'digest'>): string {
  return `${account}/${digest}`;
}
