import type { NodeId } from '../ledger/identity.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Random } from '../runtime/random.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Room } from '../storage/room.js';
import { Settings, SETTINGS_PREFIX } from '../storage/settings.js';
import type { StagedStore } from '../storage/staged-store.js';
import { Agenda } from '../transclusion/agenda.js';
import { Fossils } from '../transclusion/fossils.js';
import { RestartingIndex } from '../transclusion/restarting-index.js';
import type { TextIndex } from '../transclusion/text-index.js';
import type { Access } from './access.js';
import type { ChangeWriter } from './change-writer.js';
import { Comparisons } from './comparisons.js';
import { Credits } from './credits.js';
import { Editions } from './editions.js';
import { Endorsements } from './endorsements.js';
import { FillEvents } from './fill-events.js';
import { Indexer } from './indexer.js';
import type { Applied } from './library.js';
import { Links } from './links.js';
import { Matchers } from './matchers.js';
import { isRecordHolder } from './publishing/record-texts.js';
import { Recorders } from './recorders.js';
import type { Replica } from './replica.js';
import { Searches } from './searches.js';
import { StoredEndorsement } from './stored-endorsement.js';
import { StoredText } from './stored-work.js';
import { Texts } from './texts.js';
import { Transcluders } from './transcluders.js';
import type { WorkReader } from './work-reader.js';

export const RECORDERS_PREFIX = `${SETTINGS_PREFIX}recorder/`;

export interface HypertextOptions {
  readonly self: NodeId;
  readonly replica: Replica;
  readonly works: WorkReader;
  readonly access: Access;
  readonly writer: ChangeWriter;
  /** Puts our latest changes into a block. */
  readonly sign: () => void;
  readonly isPulling: () => boolean;
  readonly store: StagedStore;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Log;
}

/** Wires together all that lies between works: links, shared text, endorsements and recorders. */
export class Hypertext {
  readonly texts: Texts;
  readonly editions: Editions;
  readonly links: Links;
  readonly endorsements: Endorsements;
  readonly searches: Searches;
  readonly transcluders: Transcluders;
  readonly comparisons: Comparisons;
  readonly fossils: Fossils;
  readonly recorders: Recorders;
  readonly matchers: Matchers;
  readonly fills: FillEvents;
  readonly agenda: Agenda;
  readonly index: TextIndex;
  readonly indexer: Indexer;

  constructor(private readonly options: HypertextOptions) {
    const { self, replica, works, writer, sign, store, commit, clock, random } = options;
    const agenda = (this.agenda = new Agenda(clock, commit));
    const texts = (this.texts = new Texts(replica, new Credits(replica.ledger, self), sign));
    const touch = (bytes: number): void => commit.touch(bytes);
    const index = (this.index = new RestartingIndex(
      store,
      replica.ledger.grandMap.get,
      touch,
      isRecordHolder,
    ));
    const indexer = (this.indexer = new Indexer({
      ...{ ...options, index, texts: texts.forIndexing, agenda },
      indexed: (id, progress) => this.matchers.noteIndexed(id, progress),
    }));
    const endorsements = (this.endorsements = new Endorsements(replica, self, writer, agenda));
    const transcluders = (this.transcluders = new Transcluders(index, indexer, texts));
    const fossils = (this.fossils = new Fossils(new Settings(store, commit, RECORDERS_PREFIX)));
    const recorders = (this.recorders = new Recorders({
      ...{ ...options, fossils, texts, endorsements, agenda },
      changed: (fossil) => this.matchers.noteChanged(fossil),
    }));
    const shows = options.access.publicViewer.mayRead;
    this.matchers = new Matchers({
      ...options,
      shows,
      fossils,
      recorders,
      transcluders,
      indexer,
      texts,
    });
    this.editions = new Editions(replica, self, works, random, agenda);
    this.links = new Links(replica, self, works, writer, agenda);
    this.searches = new Searches(index, indexer, texts, works);
    this.comparisons = new Comparisons(works, texts, agenda);
    this.fills = new FillEvents(texts, commit);
  }

  async start(): Promise<void> {
    await this.indexer.start();
    this.matchers.start();
  }

  /** In place of {@link start}: searches are served, and recorders rest. */
  startIndex(): Promise<void> {
    return this.indexer.start();
  }

  stop(): void {
    for (const part of [this.matchers, this.indexer, this.agenda]) part.stop();
  }

  noteRevised(applied: Applied): void {
    const { id, stored, revision } = applied;
    const holder = this.texts.ofRecords.revisedBy(applied);
    if (holder !== undefined) this.indexer.noteRevised(holder);
    if (stored instanceof StoredText) {
      this.indexer.noteRevised(id);
      this.fills.noteRevised(id, stored, revision);
    } else if (stored instanceof StoredEndorsement) {
      const { catalogs } = this.options.replica.library;
      const { target } = stored.endorsement.statement;
      const entry = catalogs.work.idOf(target).entry ?? catalogs.edition.idOf(target).entry;
      if (entry !== undefined) this.matchers.noteEndorsed(entry.id);
    }
  }

  /** Call it before each flush. */
  stage(): void {
    this.fills.announce();
    this.indexer.stage();
  }
}
