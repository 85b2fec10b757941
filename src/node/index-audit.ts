import { isDeepStrictEqual } from 'node:util';
import { PATHS } from '../content/records/bodies.js';
import type { Place, Placement } from '../ledger/block-graph.js';
import { GrandMap } from '../ledger/grand-map.js';
import { ledgerKeys } from '../ledger/keys.js';
import { Ledger } from '../ledger/ledger.js';
import { PackArchive } from '../ledger/pack-archive.js';
import { newStampCache, SubjectLog } from '../ledger/subject-log.js';
import { VersionVector } from '../reconciliation/version-vector.js';
import { present } from '../runtime/invariant.js';
import { messageOf } from '../runtime/log.js';
import { SETTINGS_PREFIX } from '../storage/settings.js';
import { StagedStore } from '../storage/staged-store.js';
import type { Store } from '../storage/store.js';
import { TextAudit } from '../transclusion/audit.js';
import { TextIndex } from '../transclusion/text-index.js';
import { Catalog, type CatalogEntry, idInKey, type Kind, KINDS } from './catalog.js';
import { FILINGS_PREFIX } from './filings.js';
import { emptySubject } from './kinds.js';
import { KeyIndex } from './publishing/key-index.js';
import { holderOf, RecordTexts } from './publishing/record-texts.js';
import { PUBLISHING_PREFIX } from './publishing/table.js';
import { REGISTER_PREFIX } from './register.js';
import type { Replica } from './replica.js';
import { recordIn } from './stored-record.js';
import { StoredText, textIn } from './stored-work.js';

const SUBJECTS_PER_PAGE = 1000;

/**
 * Compares a store's indexes with a replica rebuilt from its ledger. It compares what they say and
 * not their bytes, because how an index is cut depends on when each flush fell.
 */
export class IndexAudit {
  private readonly staged: StagedStore;
  private readonly stamps = newStampCache();

  constructor(
    private readonly store: Store,
    private readonly rebuilt: Replica,
    /** The store that it was rebuilt in. */
    private readonly scratch: StagedStore,
    private readonly problems: string[],
  ) {
    this.staged = new StagedStore(store);
  }

  async run(): Promise<void> {
    await this.check('the block index', () => this.checkBlocks());
    await this.check('the settings', () => this.checkSettings());
    for (const kind of KINDS) {
      await this.check(`the list of ${kind}s`, () => this.checkCatalog(kind));
      await this.checkEach(kind, 'the index', (entry) => this.checkSubject(kind, entry));
    }
    await this.check('the GrandMap', () => this.checkAlike(ledgerKeys.chunks));
    await this.check('the index of links and endorsements', () => this.checkAlike(FILINGS_PREFIX));
    await this.check('the index of owners and names', () => this.checkAlike(REGISTER_PREFIX));
    await this.check('the index of records', () => this.checkAlike(PUBLISHING_PREFIX));
    await this.check('the index of natural keys', () => this.checkNaturalKeys());
    await this.check('the index of shared text', () => this.checkSharedText());
  }

  private async checkEach(
    kind: Kind,
    what: string,
    step: (entry: CatalogEntry) => void,
  ): Promise<void> {
    for (let after: number | undefined; ;) {
      const page = await this.rebuilt.library.list(kind, { after, limit: SUBJECTS_PER_PAGE });
      if (page.length === 0) return;
      for (const entry of page)
        await this.check(`${what} of ${kind} ${entry.id}`, () => step(entry));
      after = page.at(-1)?.id;
    }
  }

  /** Damaged data can make its reader fail in any way, and each such failure is a finding. */
  private async check(what: string, step: () => Promise<void> | void): Promise<void> {
    try {
      await step();
    } catch (error) {
      this.problems.push(`${what}: ${messageOf(error)}`);
    }
  }

  private async checkBlocks(): Promise<void> {
    const stored = await Ledger.open(this.staged);
    const { ledger } = this.rebuilt;
    expectSame('its heads', stored.digest(), ledger.digest());
    const firstSequences = (of: Ledger): number[] => of.branches.map((at) => at.firstSequence);
    expectSame('its branches', firstSequences(stored), firstSequences(ledger));

    for (const { tip } of new PackArchive(this.staged).open().branches) {
      expectSame(nameOf(tip), factsOf(tip), factsOf(ledger.at(tip)));
    }
    for (const placement of ledger.placements()) {
      expectSame(nameOf(placement), factsOf(stored.at(placement)), factsOf(placement));
    }
  }

  private async checkCatalog(kind: Kind): Promise<void> {
    const catalog = this.rebuilt.library.catalogs[kind];
    for await (const key of this.store.keys({ prefix: catalog.prefix })) {
      const id = idInKey(key);
      if (catalog.get(id) === undefined) this.problems.push(`${kind} ${id} is not in the ledger`);
    }
    expectSame('its count', new Catalog(this.staged, kind).count, catalog.count);
  }

  /** For what does not depend on when each flush fell. */
  private async checkAlike(prefix: string): Promise<void> {
    const directions = [
      [this.store, this.scratch],
      [this.scratch, this.store],
    ] as const;
    for (const [one, other] of directions) {
      for await (const [key, value] of one.scan({ prefix })) {
        const held = other.get(key);
        expectSame(key, held && Buffer.compare(held, value), 0);
      }
    }
  }

  /** One that is half built is built anew before it is used. */
  private async checkNaturalKeys(): Promise<void> {
    const { library, records } = this.rebuilt;
    for await (const [list, keying] of new KeyIndex(this.staged).keyings.entries('')) {
      if (!keying.isComplete) continue;
      records.keys.keyings.set(list, keying);
      for await (const page of records.lists.pagesOf(list)) {
        for (const { subject } of page)
          records.keys.file(list, present(recordIn(library.peek(subject))));
        await this.scratch.flush();
      }
      for (const prefix of KeyIndex.prefixesOf(list)) await this.checkAlike(prefix);
    }
  }

  private async checkSharedText(): Promise<void> {
    const index = new TextIndex(this.staged, new GrandMap(this.staged).get, () => undefined);
    await index.resume();
    const audit = new TextAudit(index);
    const known = this.problems.length;
    for (const kind of ['work', 'edition'] as const) {
      await this.checkEach(kind, 'the shared text', ({ id, subject }) =>
        audit.check(id, textIn(this.rebuilt.library.peek(subject)).work),
      );
    }
    const texts = new RecordTexts(this.rebuilt);
    for (let serial = 1; serial <= this.rebuilt.records.serialCount; serial++) {
      const holder = holderOf({ serial });
      if (texts.filingOf(holder)?.collection === PATHS) continue;
      await this.check(`the shared text of record ${serial}`, () =>
        audit.check(holder, texts.workOf(holder)),
      );
    }
    if (this.problems.length === known) audit.finish();
  }

  private async checkSettings(): Promise<void> {
    // Reading a value checks its checksum.
    for await (const key of this.store.keys({ prefix: SETTINGS_PREFIX })) this.store.get(key);
  }

  private checkSubject(kind: Kind, { id, subject }: CatalogEntry): void {
    const entry = this.rebuilt.library.summarize(subject);
    const stored = new Catalog(this.staged, kind).get(id);
    const summary = stored?.summary ?? entry.summary;
    expectSame('its entry in the list', { ...stored, summary }, entry);
    const loaded = emptySubject(kind, new SubjectLog(this.staged, this.stamps, subject)).load(
      entry,
    );
    const replayed = present(this.rebuilt.library.open(entry.subject)).stored;
    const [{ log }, { log: rebuilt }] = [loaded, replayed];
    const surplus = this.staged.get(ledgerKeys.segment(subject, log.length));
    expectSame('the end of its log', surplus, undefined);
    // A stamp's hash is computed from the stored body, so equal stamps mean equal text.
    for (let revision = 0; revision <= entry.lastRevision; revision++) {
      const factsIn = (at: SubjectLog): unknown => [at.stamp(revision), at.laterCarriers(revision)];
      expectSame(`revision ${revision}`, factsIn(log), factsIn(rebuilt));
    }
    if (loaded instanceof StoredText && loaded.snapshotLag < log.length) {
      expectSame(
        'its snapshot',
        loaded.work.snapshot(),
        textIn({ stored: replayed }).work.snapshot(),
      );
    }
  }
}

function expectSame(what: string, stored: unknown, rebuilt: unknown): void {
  if (!isDeepStrictEqual(stored, rebuilt)) throw new Error(`the ledger disagrees on ${what}`);
}

function nameOf({ node, sequence }: Placement): string {
  return `block ${sequence} of node ${node}`;
}

function factsOf({ node, sequence, hash, past }: Placement): unknown {
  const seen: Place[] = [];
  VersionVector.EMPTY.differences(past, (branch, _, count) =>
    seen.push({ branch, sequence: count }),
  );
  return { node, sequence, hash, seen };
}
