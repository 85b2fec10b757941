import { allowsWriting } from '../../access/organisation/permits.js';
import {
  type FixedPlace,
  type Place,
  placeCreation,
  type RecordAct,
  recordBodies,
  TICK_MAX,
  type Write,
} from '../../content/records/bodies.js';
import { decodeData, encodeData, isSameJson, type JsonObject } from '../../content/records/data.js';
import type { JsonRecord, Target } from '../../content/records/record.js';
import type { Hash } from '../../ledger/hash.js';
import {
  LABELS_PER_RECORD_MAX,
  RECORD_BYTES_MAX,
  RECORD_HISTORY_BYTES_MAX,
} from '../../runtime/limits.js';
import type { Guard } from '../guard.js';
import type { StoredRecord } from '../stored-record.js';
import type { NaturalKeys } from './natural-keys.js';
import type { Agent, Pen } from './pen.js';
import type { Records } from './records.js';
import { openFederation, PublishingRefusal } from './refusal.js';

export interface Content {
  readonly data: JsonObject;
  /** An asset's bytes. */
  readonly blob?: Hash | undefined;
  readonly isRemoval?: true | undefined;
}

export interface RecordEditorOptions {
  readonly records: Records;
  readonly keys: NaturalKeys;
  readonly pen: Pen;
  readonly guard: Guard;
  /** Whether the federation is open, or has decided to become so. */
  readonly isOpen: () => boolean;
}

/**
 * Turns clients' writes into changes of records. Every check comes before the first effect. Write
 * a document only in a step of {@link NaturalKeys.whenReady}.
 */
export class RecordEditor {
  private last = { time: 0, tick: 0 };

  constructor(private readonly options: RecordEditorOptions) {}

  create(agent: Agent, collection: string, content: Content): StoredRecord {
    const { pen, records } = this.options;
    const place = { type: 'document', owner: agent.owner, collection } as const;
    const data = this.check(agent, place, undefined, content);
    const body = recordBodies.create(place, this.writeOf(undefined, content), data);
    return records.open(pen.createRecord(agent, body));
  }

  /** It replaces every version that this node holds, and so settles their conflict. */
  update(agent: Agent, { record, subject }: StoredRecord, content: Content): StoredRecord {
    const data = this.check(agent, record.place, record, content);
    return this.act(agent, subject, this.writeOf(record, content), data);
  }

  /** Gives a schema or a path its next version. */
  put(agent: Agent, place: FixedPlace, content: Content): StoredRecord {
    const { pen, records } = this.options;
    const record = records.at(place)?.record;
    const data = this.check(agent, place, record, content);
    const subject = pen.establish(placeCreation(place));
    return this.act(agent, subject, this.writeOf(record, content), data);
  }

  delete(agent: Agent, { record, subject }: StoredRecord): void {
    this.checkAllowed(agent, record.place);
    this.act(agent, subject, { type: 'delete', time: this.options.pen.now });
  }

  label(agent: Agent, at: StoredRecord | FixedPlace, label: string, target: Target): void {
    const { pen, records } = this.options;
    const [place, stored] = 'record' in at ? [at.record.place, at] : [at, records.at(at)];
    this.checkAllowed(agent, place);
    const record = stored?.record;
    if (record?.targetOf(label) === target && record.otherTargetsOf(label).length === 0) return;
    if (record !== undefined && target !== null) checkRoomFor(label, record);
    const isVersion = typeof target === 'object' && target !== null;
    const name = isVersion ? record?.history.nameOf(target.revision, undefined) : target;
    const subject = 'record' in at ? at.subject : pen.establish(placeCreation(at));
    this.act(agent, subject, { type: 'label', time: pen.now, label, target: name ?? null });
  }

  /** Refuses what a write would refuse, and returns its data as it is stored. */
  check(agent: Agent, place: Place, record: JsonRecord | undefined, content: Content): Uint8Array {
    this.checkAllowed(agent, place);
    const data = encodeData(content.data);
    if (data.length > RECORD_BYTES_MAX) {
      throw new PublishingRefusal('oversized', `A document has at most ${RECORD_BYTES_MAX} bytes`);
    }
    if (record !== undefined) checkHistory(record, data.length);
    if (place.type === 'document')
      this.options.keys.checkFree(place, content.data, record?.current);
    return data;
  }

  private checkAllowed({ author }: Agent, place: Place): void {
    const { guard, isOpen } = this.options;
    if (isOpen()) throw openFederation();
    if (!allowsWriting(guard.rights, author, place)) throw new PublishingRefusal('forbidden');
  }

  private act(agent: Agent, subject: Hash, act: RecordAct, data?: Uint8Array): StoredRecord {
    const { pen, records } = this.options;
    pen.write(agent, subject, recordBodies.act(act, data));
    return records.open(subject);
  }

  /** A version is never older than the one that it replaces, whatever this node's clock says. */
  private writeOf(record: JsonRecord | undefined, { blob, isRemoval }: Content): Write {
    const { now } = this.options.pen;
    const tick = now === this.last.time ? Math.min(this.last.tick + 1, TICK_MAX) : 0;
    this.last = { time: now, tick };
    const { current } = record ?? {};
    const moment = current !== undefined && current.time >= now ? current : this.last;
    return { type: 'write', time: moment.time, tick: moment.tick, blob, isRemoval };
  }
}

/** Whether writing this would change nothing, not even by settling a conflict. */
export function isUnchanged(
  { current, alternatives }: JsonRecord,
  { data, blob }: Content,
): boolean {
  if (current === undefined || alternatives.length > 0) return false;
  return current.blob === blob && isSameJson(decodeData(current.data), data);
}

function checkHistory(record: JsonRecord, addedBytes: number): void {
  if (record.estimatedBytes + addedBytes <= RECORD_HISTORY_BYTES_MAX) return;
  const limit = `The history of a document has at most ${RECORD_HISTORY_BYTES_MAX} bytes`;
  throw new PublishingRefusal('oversized', `${limit}; continue in a new document`);
}

function checkRoomFor(label: string, record: JsonRecord): void {
  checkHistory(record, 0);
  const { labels } = record;
  if (labels.length < LABELS_PER_RECORD_MAX || labels.includes(label)) return;
  throw new PublishingRefusal('invalid', `A document has at most ${LABELS_PER_RECORD_MAX} labels`);
}
