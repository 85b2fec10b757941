import { LRUCache } from 'lru-cache';
import type { Club } from '../access/club.js';
import { type Deed, deedCreation } from '../access/deed.js';
import { folded } from '../access/names.js';
import type { Recorded, Registry, Title } from '../access/registry.js';
import { defaultTerms, letsAllRead, readTerms, writeTerms } from '../content/terms.js';
import { isWithin, type Place } from '../ledger/block-graph.js';
import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import { readOptionalHash, writeOptionalHash } from '../ledger/change.js';
import { Domain, type Hash, HASH_BYTES, hashOf } from '../ledger/hash.js';
import type { Ledger } from '../ledger/ledger.js';
import type { VersionVector } from '../reconciliation/version-vector.js';
import { NAMESAKES_MAX } from '../runtime/limits.js';
import type { StagedStore } from '../storage/staged-store.js';
import { getRequired, keyNumber } from '../storage/store.js';
import type { Library } from './library.js';
import { StoredClub, StoredDeed } from './stored-rights.js';
import type { StoredSubject } from './stored-subject.js';
import { StoredWork } from './stored-work.js';

export const REGISTER_PREFIX = 'index/access/';
const TITLED_KINDS: readonly string[] = ['work', 'document', 'link'];
const CACHED_PASTS_MAX = 4096;
const PUBLIC_TITLE: Title = { owner: null, ...defaultTerms(null) };

const keys = {
  title: (subject: Hash): string => `${REGISTER_PREFIX}title/${subject}`,
  name: (name: string): string =>
    `${REGISTER_PREFIX}name/${hashOf(Domain.name, (out) => out.text(folded(name)))}`,
  guardedCount: `${REGISTER_PREFIX}guarded-count`,
  guarded: (number: number): string => `${REGISTER_PREFIX}guarded/${keyNumber(number)}`,
};

/** Finds the clubs, deeds and titles of a library, through small indexes of its own. */
export class Register implements Registry {
  private readonly pasts = new LRUCache<string, VersionVector>({ max: CACHED_PASTS_MAX });

  constructor(
    private readonly store: StagedStore,
    private readonly ledger: Ledger,
    private readonly library: Library,
  ) {}

  club(subject: Hash): Recorded<Club> | undefined {
    const stored = this.library.open(subject, ['club'])?.stored;
    return stored instanceof StoredClub ? recorded(stored, stored.model) : undefined;
  }

  deedOf(subject: Hash): Recorded<Deed> | undefined {
    if (this.library.catalogs.deed.count === 0) return undefined;
    const stored = this.library.open(deedCreation(subject).hash, ['deed'])?.stored;
    return stored instanceof StoredDeed ? recorded(stored, stored.model) : undefined;
  }

  titleOf(subject: Hash): Title {
    const bytes = this.store.get(keys.title(subject));
    if (bytes === undefined) return PUBLIC_TITLE;
    const input = new ByteReader(bytes);
    return { owner: readOptionalHash(input), ...readTerms(input) };
  }

  hasSeen(later: Place, earlier: Place): boolean {
    if (later.branch === earlier.branch) return later.sequence >= earlier.sequence;
    // Our open block is not in the ledger yet, and has seen all that is.
    if (later.sequence > (this.ledger.branches[later.branch]?.tip.sequence ?? -1)) return true;
    const key = `${later.branch} ${later.sequence}`;
    const past = this.pasts.get(key) ?? this.ledger.at(later).past;
    this.pasts.set(key, past);
    return isWithin(past, earlier);
  }

  /** The clubs that have a name, in the order in which this node heard of them. */
  named(name: string): Hash[] {
    const bytes = this.store.get(keys.name(name));
    const input = bytes && new ByteReader(bytes);
    return input?.list(() => input.hex(HASH_BYTES)) ?? [];
  }

  /** Every subject that may be closed to some readers. */
  *guarded(): Iterable<Hash> {
    for (let number = this.guardedCount() - 1; number >= 0; number--) {
      yield new ByteReader(getRequired(this.store, keys.guarded(number))).hex(HASH_BYTES);
    }
  }

  noteCreated(stored: StoredSubject): void {
    if (stored instanceof StoredClub) this.noteName(stored.model);
    if (stored instanceof StoredDeed) this.noteGuarded(stored.model.work);
    if (!TITLED_KINDS.includes(stored.kind)) return;
    const owner = stored.log.stamp(0).author;
    const given = stored instanceof StoredWork ? stored.work.terms : undefined;
    if (owner === null && given === undefined) return;
    const terms = given ?? defaultTerms(owner);
    const out = new ByteWriter();
    writeOptionalHash(out, owner);
    this.store.put(keys.title(stored.subject), writeTerms(out, terms).finish());
    if (!letsAllRead(terms.read)) this.noteGuarded(stored.subject);
  }

  private noteName({ person, name = person?.email, subject }: Club): void {
    if (name === undefined) return;
    const clubs = [...this.named(name), subject].slice(0, NAMESAKES_MAX);
    const out = new ByteWriter();
    this.store.put(keys.name(name), out.list(clubs, (club) => out.hex(club)).finish());
  }

  private guardedCount(): number {
    const bytes = this.store.get(keys.guardedCount);
    return bytes === undefined ? 0 : new ByteReader(bytes).uint();
  }

  private noteGuarded(subject: Hash): void {
    const number = this.guardedCount();
    this.store.put(keys.guarded(number), new ByteWriter().hex(subject).finish());
    this.store.put(keys.guardedCount, new ByteWriter().uint(number + 1).finish());
  }
}

function recorded<Model>({ log }: StoredSubject, model: Model): Recorded<Model> {
  return { model, carriersOf: (revision) => log.carriersOf(revision) };
}
