import type { z } from 'zod';
import { isFiltered, type Permit, type Resource } from '../../access/organisation/permits.js';
import { PATHS, WORKS } from '../../content/records/bodies.js';
import { spellingOf } from '../../content/records/data.js';
import { type Deletion, recordIdOf, type Version } from '../../content/records/record.js';
import { isVersion, type Reading } from '../../node/publishing/readings.js';
import { present } from '../../runtime/invariant.js';
import { RESPONSE_BYTES_MAX } from '../../runtime/limits.js';
import { JsonText } from '../protocol/shapes.js';
import type { Call } from './call.js';
import { forbidden, RestError } from './errors.js';
import { type Conflict, type document, iso, type item } from './shapes.js';

/** What the winning rule lets a reader see. All data leaves the node through one. */
export class Lens {
  /** The rule's, or else the one that was asked for. */
  readonly label: string | undefined;
  private room = RESPONSE_BYTES_MAX;

  constructor(
    private readonly call: Call,
    readonly permit: Permit,
    asked?: string,
  ) {
    this.label = permit.labelFilter ?? asked;
  }

  static forReading(call: Call, resource: Resource, label?: string): Lens {
    return new Lens(call, call.permit(resource, 'read'), label);
  }

  /** For what would show more than a label does. */
  refuseLabelFilter(): this {
    if (this.permit.labelFilter !== null) throw forbidden();
    return this;
  }

  /** For what cannot be projected. */
  refuseProjection(): this {
    if (this.permit.filterExpr !== null) throw forbidden();
    return this;
  }

  /** Reads many, in turns, and refuses as soon as they are too much for one response. */
  async gather<Item>(
    items: readonly Item[],
    read: (item: Item) => Reading | undefined,
  ): Promise<(Reading | undefined)[]> {
    return this.call.publishing.records.inTurns(items, (each) => {
      const reading = read(each);
      const others = reading?.alternatives.filter(isVersion) ?? [];
      for (const { data } of reading ? [reading, ...others] : []) this.room -= data.length;
      if (this.room >= 0) return reading;
      throw new RestError(
        413,
        `The documents have over ${RESPONSE_BYTES_MAX} bytes; ask for fewer`,
      );
    });
  }

  async dataOf(all: readonly { readonly data: Uint8Array }[]): Promise<JsonText[]> {
    const documents = all.map(({ data }) => spellingOf(data));
    return (await this.call.evaluation('filters').project(this.permit, documents)).map(
      (json) => new JsonText(json),
    );
  }

  async items(readings: readonly Reading[]): Promise<z.output<typeof item>[]> {
    const shown = await this.dataOf(readings);
    const items = [];
    for (const [index, reading] of readings.entries()) {
      const { id, version, createdAt, updatedAt, labels } = reading;
      const times = { createdAt: iso(createdAt), updatedAt: iso(updatedAt) };
      const conflicts = await this.conflictsOf(reading);
      items.push({
        id,
        version,
        data: present(shown[index]),
        ...times,
        labels: [...labels],
        conflicts,
      });
    }
    return items;
  }

  async document(reading: Reading): Promise<z.output<typeof document>> {
    const { id, version, labels, ...rest } = present((await this.items([reading]))[0]);
    this.call.headers.etag = `"${reading.tag}"`;
    const { collection } = reading;
    return {
      id,
      version,
      collection,
      ...rest,
      labels: this.label === undefined ? labels : undefined,
    };
  }

  /** They are history, so neither the public nor a reader by label is told of them. */
  async conflictsOf(reading: Reading): Promise<Conflict[] | undefined> {
    if (this.call.isPublic || this.label !== undefined) return undefined;
    const conflicts = [
      ...(await this.alternativesOf(reading.alternatives)),
      ...reading.labelConflicts.map((conflict) => ({ type: 'label' as const, ...conflict })),
      ...(await this.clashesOf(reading)),
    ];
    return conflicts.length === 0 ? undefined : conflicts;
  }

  async alternativesOf(alternatives: readonly (Version | Deletion)[]): Promise<Conflict[]> {
    const versions = alternatives.filter(isVersion);
    const shown = await this.dataOf(versions);
    return alternatives.map((each) => {
      const byline = this.bylineOf(each);
      if (!isVersion(each)) return { type: 'deletion', ...byline };
      const data = present(shown[versions.indexOf(each)]);
      return { type: 'version', version: each.number, data, ...byline };
    });
  }

  bylineOf({ author, time }: Version | Deletion): { createdAt: string; createdBy: string } {
    const { publishing, reader } = this.call;
    const createdBy = publishing.organisations.of(reader.owner).userOf(author ?? '');
    return { createdAt: iso(time), createdBy };
  }

  private async clashesOf({ collection, subject }: Reading): Promise<Conflict[]> {
    if (isFiltered(this.permit) || collection === PATHS || collection === WORKS) return [];
    const scope = { owner: this.call.reader.owner, collection };
    const { key: naturalKey = '', rivals = [] } =
      (await this.call.publishing.keys.clashOf(scope, subject)) ?? {};
    return rivals.map((rival) => ({ type: 'naturalKey', naturalKey, id: recordIdOf(rival) }));
  }
}
