import {
  type Permit,
  permitFor,
  principalsOf,
  type Resource,
} from '../../access/organisation/permits.js';
import type { Mount } from '../../content/records/shapes.js';
import type { Author } from '../../content/terms.js';
import type { Federation } from '../../federation/federation.js';
import type { Hash } from '../../ledger/hash.js';
import type { Hypertext } from '../hypertext.js';
import { Credentials, type CredentialsOptions } from './credentials.js';
import { NaturalKeys } from './natural-keys.js';
import { Organisations } from './organisations.js';
import { Pen, type PenOptions } from './pen.js';
import { type Reading, readRecord, readWork } from './readings.js';
import { RecordEditor } from './record-editor.js';
import { RecordSearches } from './record-searches.js';
import { Records } from './records.js';
import { openFederation } from './refusal.js';

export interface PublishingOptions extends PenOptions, CredentialsOptions {
  readonly hypertext: Hypertext;
  readonly federation: Pick<Federation, 'isOpenOrOpening' | 'policy'>;
}

/** Someone who reads in an organisation; the public is `null`. */
export interface Reader {
  readonly owner: Hash;
  readonly author: Author;
}

/** Wires together organisations and their records, and says what a reader may see of them. */
export class Publishing {
  readonly credentials: Credentials;
  readonly organisations: Organisations;
  readonly records: Records;
  readonly keys: NaturalKeys;
  readonly editor: RecordEditor;
  readonly searches: RecordSearches;

  constructor(private readonly options: PublishingOptions) {
    const { replica, commit, random, federation } = options;
    const { agenda, index, indexer, texts } = options.hypertext;
    const pen = new Pen(options);
    const records = (this.records = new Records(replica, agenda));
    const keys = (this.keys = new NaturalKeys(records, commit));
    const isOpen = (): boolean => federation.isOpenOrOpening;
    this.credentials = new Credentials(options);
    this.organisations = new Organisations(replica, pen, random);
    this.editor = new RecordEditor({ records, keys, pen, guard: replica.guard, isOpen });
    this.searches = new RecordSearches({ index, indexer, texts, records });
  }

  /** Records keep a federation from opening, and are still read while it waits to. */
  checkServed(): void {
    const { federation, replica } = this.options;
    const holdsItBack =
      federation.policy.mode !== 'open' && replica.library.catalogs.record.count > 0;
    if (federation.isOpenOrOpening && !holdsItBack) throw openFederation();
  }

  permitFor({ owner, author }: Reader, resource: Resource): Permit {
    return permitFor(this.options.replica.guard.rights, owner, author, resource);
  }

  /** Those whose rules bind a reader. */
  principalsOf({ owner, author }: Reader): string[] {
    const organisation = this.organisations.of(owner);
    const actor = author === null ? undefined : organisation.actorOf(author);
    return actor ? principalsOf(this.options.replica.guard.rights, organisation, actor).flat() : [];
  }

  /** A work's own clubs always bind. A key that has rules of its own reads works as the public. */
  mayReadWork({ owner, author }: Reader, work: Hash): boolean {
    const { rights } = this.options.replica.guard;
    const actor = author === null ? undefined : rights.organisationOf(owner).actorOf(author);
    const account = actor === undefined || actor.isRestricted ? null : actor.user;
    return rights.mayRead(account, rights.standingOf(work));
  }

  /** The document or work that a path points at. It does not ask about the organisation's rules. */
  read(reader: Reader, { documentId, work }: Mount, label?: string): Reading | undefined {
    const { owner } = reader;
    if (work === undefined) {
      const stored = this.records.find(owner, undefined, documentId ?? '');
      return stored && readRecord(stored, label);
    }
    if (!this.mayReadWork(reader, work)) return undefined;
    const labelled = this.records.at({ type: 'work', owner, work })?.record;
    return readWork(this.options.replica.library, work, labelled, label);
  }

  /** Whether {@link read} finds something under a label. It loads no document and no text. */
  hasLabel(reader: Reader, { documentId, work }: Mount, label: string): boolean {
    const { owner } = reader;
    if (work === undefined) {
      const filing = this.records.filingOf(owner, documentId ?? '');
      return filing?.labels.includes(label) === true;
    }
    const labels = this.records.at({ type: 'work', owner, work })?.record.labels;
    return labels?.includes(label) === true && this.mayReadWork(reader, work);
  }
}
