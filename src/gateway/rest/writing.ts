import type { z } from 'zod';
import type { Permit } from '../../access/organisation/permits.js';
import { PATHS } from '../../content/records/bodies.js';
import type { JsonObject } from '../../content/records/data.js';
import { schemaIn } from '../../content/records/shapes.js';
import type { Scope } from '../../node/publishing/natural-keys.js';
import { readRecord } from '../../node/publishing/readings.js';
import { type Content, isUnchanged } from '../../node/publishing/record-editor.js';
import type { StoredRecord } from '../../node/stored-record.js';
import { present } from '../../runtime/invariant.js';
import { JsonText } from '../protocol/shapes.js';
import type { Call } from './call.js';
import { badRequest, forbidden, found, RestError } from './errors.js';
import { invalid } from './evaluation/evaluation.js';
import { Lens } from './lens.js';
import { iso, type written } from './shapes.js';

export interface Conditions {
  readonly ifVersion?: string | undefined;
  readonly force?: boolean;
}

export type Written = z.output<typeof written>;

/** Runs a step with the document that a request means, once natural keys can be checked. */
export type Locate = <Result>(
  step: (stored: StoredRecord | undefined) => Result,
) => Promise<Result>;

/** One request's write to a collection. Making it checks the caller's right. */
export class Writing {
  readonly scope: Scope;

  constructor(
    private readonly call: Call,
    collection: string,
    private readonly conditions: Conditions = {},
  ) {
    this.scope = { owner: call.reader.owner, collection };
    this.permit();
    if (collection === PATHS) throw forbidden('paths are changed through /tree');
  }

  readonly anew: Locate = (step) =>
    this.call.publishing.keys.whenReady(this.scope, () => step(undefined));

  byId(id: string): Locate {
    const { keys } = this.call.publishing;
    return (step) => keys.whenReady(this.scope, () => step(this.find(id)));
  }

  byKey(key: string): Locate {
    return (step) => this.call.publishing.keys.withHolder(this.scope, key, step);
  }

  find(id: string): StoredRecord {
    return found(this.call.publishing.records.find(this.scope.owner, this.scope.collection, id));
  }

  /** Writes data that the collection's schema takes, as that stands at the moment of writing. */
  async saveValid(
    locate: Locate,
    data: JsonObject,
    contentOf: (stored: StoredRecord | undefined) => Content,
  ): Promise<Written> {
    const { records } = this.call.publishing;
    const { owner, collection } = this.scope;
    for (;;) {
      const version = records.schemaOf(owner, collection);
      const { schema, collectionType } = version ? schemaIn(version) : {};
      if (schema !== undefined && collectionType === 'json') {
        const [violations = []] = await this.call
          .evaluation('writes')
          .violationsOf(schema, [JSON.stringify(data)]);
        if (violations.length > 0) throw invalid(violations);
      }
      const saved = await locate((stored) => {
        const isSameSchema = records.schemaOf(owner, collection)?.revision === version?.revision;
        return isSameSchema ? this.save(stored, contentOf(stored)) : undefined;
      });
      if (saved !== undefined) return saved;
    }
  }

  /** Call it in a step of a {@link Locate}. The write is done before it returns its promise. */
  save(stored: StoredRecord | undefined, content: Content): Promise<Written> {
    const { editor } = this.call.publishing;
    const caller = this.call.caller();
    const lens = new Lens(this.call, this.permit());
    this.checkVersion(stored);
    if (stored === undefined) {
      const created = editor.create(caller, this.scope.collection, content);
      this.call.status = 201;
      return this.answer(lens, created, false);
    }
    // To one who may not see all of it, `unchanged` would confirm a guess.
    const { force = false } = this.conditions;
    const isSpared =
      !force && lens.permit.filterExpr === null && isUnchanged(stored.record, content);
    return this.answer(lens, isSpared ? stored : editor.update(caller, stored, content), isSpared);
  }

  /** Refuses now what {@link save} would. */
  rehearse(stored: StoredRecord | undefined, content: Content): void {
    this.checkVersion(stored);
    const place = { type: 'document', ...this.scope } as const;
    this.call.publishing.editor.check(this.call.caller(), place, stored?.record, content);
  }

  delete(stored: StoredRecord | undefined): { id: string; deleted: true } {
    const { id } = found(stored);
    this.checkVersion(stored);
    this.call.publishing.editor.delete(this.call.caller(), found(stored));
    return { id, deleted: true };
  }

  /** A version from before a conflict does not match, so that nobody settles one unseen. */
  checkVersion(stored: StoredRecord | undefined): void {
    const condition = this.call.request.headers['if-match'] ?? this.conditions.ifVersion;
    if (condition === undefined) return;
    const currentVersion = (stored && readRecord(stored)?.tag) ?? 0;
    const matches = (tag: string): boolean => {
      const [, wanted] = /^(?:W\/)?"?(\d{1,15}|\*)"?$/.exec(tag.trim()) ?? [];
      if (wanted === undefined) throw badRequest('If-Match and ifVersion take a version, 0 or *');
      return wanted === '*' ? currentVersion > 0 : Number(wanted) === currentVersion;
    };
    if (condition.split(',').map(matches).includes(true)) return;
    throw new RestError(412, 'Version mismatch', { currentVersion });
  }

  /** As it stands now: the rule may have changed while a body came in. */
  private permit(): Permit {
    return this.call.permit(`collection:${this.scope.collection}`, 'write');
  }

  private async answer(lens: Lens, stored: StoredRecord, isSpared: boolean): Promise<Written> {
    const reading = present(readRecord(stored));
    const { id, version, collection, tag, createdAt, updatedAt } = reading;
    const naturalKey = this.call.publishing.keys.keyIn(this.scope, stored.record.current) ?? null;
    this.call.headers.etag = `"${tag}"`;
    // The write is done, so a filter that cannot run must not make it look refused.
    const [data = new JsonText('null')] = await lens.dataOf([reading]).catch(() => []);
    const times = { createdAt: iso(createdAt), updatedAt: iso(updatedAt) };
    return {
      id,
      version,
      collection,
      data,
      naturalKey,
      ...times,
      unchanged: isSpared || undefined,
    };
  }
}
