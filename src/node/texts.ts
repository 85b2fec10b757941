import type { WorkView } from '../content/work-view.js';
import type { Hash } from '../ledger/hash.js';
import { isEarlier, type Moment } from '../ledger/precedence.js';
import { present } from '../runtime/invariant.js';
import type { CatalogEntry } from './catalog.js';
import type { Credits } from './credits.js';
import { isRecordHolder, RecordTexts } from './publishing/record-texts.js';
import type { Replica } from './replica.js';
import { textIn, type StoredText } from './stored-work.js';
import type { Shows } from './viewer.js';

export interface Holder extends CatalogEntry {
  readonly kind: 'work' | 'edition';
}

export type IndexedWorks = Record<'open' | 'peek', (id: number) => Pick<StoredText, 'work'>>;

/** Works and stored editions alike, by id: all that can hold shared text. */
export class Texts {
  readonly ofRecords: RecordTexts;

  constructor(
    private readonly replica: Replica,
    private readonly credits: Credits,
    /** Puts our latest changes into a block. */
    private readonly sign: () => void,
  ) {
    this.ofRecords = new RecordTexts(replica);
  }

  /** It loads nothing. */
  find(id: number): Holder | undefined {
    const { library } = this.replica;
    library.stage();
    for (const kind of ['work', 'edition'] as const) {
      const entry = library.catalogs[kind].get(id);
      if (entry !== undefined) return { ...entry, kind };
    }
    return undefined;
  }

  /** `undefined` unless a search may list it. */
  listed(id: number, shows: Shows): Holder | undefined {
    const holder = this.find(id);
    return holder?.isArchived === false && shows(holder.subject) ? holder : undefined;
  }

  open(id: number): StoredText {
    return textIn(this.replica.library.open(this.subjectOf(id)));
  }

  /** For reading only. */
  peek(id: number): StoredText {
    return textIn(this.replica.library.peek(this.subjectOf(id)));
  }

  /** For the indexer, which takes documents' strings too. */
  get forIndexing(): IndexedWorks {
    const through = (read: (id: number) => StoredText) => (id: number) =>
      isRecordHolder(id) ? { work: this.ofRecords.workOf(id) } : read(id);
    return { open: through((id) => this.open(id)), peek: through((id) => this.peek(id)) };
  }

  /** When the character at an offset was written into its work. */
  momentOf({ log }: StoredText, view: WorkView, offset: number): Moment {
    const { weave, effects } = view.parts.woven;
    const revision = effects.revisionThatInserted(weave.characterAt(view.lens(), offset));
    return { ...this.credits.of(log, revision), hash: log.stamp(revision).hash };
  }

  isEarlier(a: Moment, b: Moment): boolean {
    this.sign();
    return isEarlier(this.replica.ledger, a, b);
  }

  private subjectOf(id: number): Hash {
    const { library } = this.replica;
    return present(library.subjectWithId('work', id) ?? library.subjectWithId('edition', id));
  }
}
