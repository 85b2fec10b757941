import type { Hash } from '../../ledger/hash.js';
import type { StagedStore } from '../../storage/staged-store.js';
import type { Applied } from '../library.js';
import { StoredClub } from '../stored-rights.js';
import { digestOf, PUBLISHING_PREFIX, Table } from './table.js';

/** Leads to the organisations that may answer for a slug, a secret or a member. Their bylaws decide. */
export class Directory {
  private readonly slugs: Table<Hash>;
  private readonly secrets: Table<Hash>;
  private readonly members: Table<Hash>;

  constructor(store: StagedStore) {
    this.slugs = new Table(store, `${PUBLISHING_PREFIX}slug/`);
    this.secrets = new Table(store, `${PUBLISHING_PREFIX}secret/`);
    this.members = new Table(store, `${PUBLISHING_PREFIX}member/`);
  }

  /** If two organisations took one slug, the one that this node saw first keeps it. */
  withSlug(slug: string): Hash | undefined {
    return this.slugs.get(digestOf(slug));
  }

  /** By the public key of an invite or an API key. */
  withSecret(publicKey: string): Hash | undefined {
    return this.secrets.get(publicKey);
  }

  joinedBy(account: Hash): Promise<Hash[]> {
    return this.members.values(`${account}/`);
  }

  noteApplied({ stored, isNew }: Applied): void {
    const bylaws = isNew && stored instanceof StoredClub ? stored.model.bylaws : undefined;
    const enacted = bylaws?.all.at(-1);
    if (bylaws === undefined || enacted === undefined) return;
    const { owner } = bylaws;
    const claim = (table: Table<Hash>, key: string): void =>
      table.set(key, table.get(key) ?? owner);
    if (enacted.type === 'name') claim(this.slugs, digestOf(enacted.slug));
    if (enacted.type === 'invite' || enacted.type === 'add-key') claim(this.secrets, enacted.key);
    if (enacted.type === 'join') claim(this.members, `${enacted.user}/${owner}`);
  }
}
