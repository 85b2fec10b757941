import { decodeData, type JsonObject, naturalKeyIn } from '../../content/records/data.js';
import { recordIdOf, type Version } from '../../content/records/record.js';
import { schemaIn } from '../../content/records/shapes.js';
import type { Hash } from '../../ledger/hash.js';
import type { GroupCommit } from '../../storage/group-commit.js';
import type { StoredRecord } from '../stored-record.js';
import { listOf } from './record-index.js';
import type { Records } from './records.js';
import { PublishingRefusal } from './refusal.js';
import { digestOf } from './table.js';

const FILED_BYTES = 256;
const RIVALS_MAX = 20;

export interface Scope {
  readonly owner: Hash;
  readonly collection: string;
}

/** Keeps natural keys unique on this node. Nodes that are apart may both give one away. */
export class NaturalKeys {
  private readonly sweeps = new Map<string, Promise<void>>();
  private readonly declarations = new Map<string, Promise<unknown>>();

  constructor(
    private readonly records: Records,
    private readonly commit: GroupCommit,
  ) {}

  fieldOf({ owner, collection }: Scope): string | undefined {
    const schema = this.records.schemaOf(owner, collection);
    return (schema && schemaIn(schema).naturalKey) ?? undefined;
  }

  keyIn(scope: Scope, version: Pick<Version, 'data'> | undefined): string | undefined {
    const field = this.fieldOf(scope);
    if (field === undefined || version === undefined) return undefined;
    return naturalKeyIn(decodeData(version.data), field);
  }

  /** Runs a step at a moment when the index follows the collection's schema. */
  async whenReady<Result>(scope: Scope, step: () => Result): Promise<Result> {
    const list = listOf(scope.owner, scope.collection);
    for (;;) {
      while (this.declarations.has(list)) await this.declarations.get(list);
      const field = this.fieldOf(scope);
      const keying = this.records.index.keys.keyings.get(list);
      if (field === undefined || (keying?.field === field && keying.isComplete)) return step();
      const sweep =
        this.sweeps.get(list) ?? this.sweep(list, field).finally(() => this.sweeps.delete(list));
      this.sweeps.set(list, sweep);
      await sweep;
    }
  }

  /** Runs a step with the document that has a key now. Of several, the oldest answers to it. */
  async withHolder<Result>(
    scope: Scope,
    key: string,
    step: (holder: StoredRecord | undefined) => Result,
  ): Promise<Result> {
    for (;;) {
      // An index that follows another field may name a holder that is not the oldest.
      const field = await this.whenReady(scope, () => this.fieldOf(scope));
      if (field === undefined) throw noKeyDeclared();
      const [subject] = await this.holdersOf(scope, key, 1);
      const outcome = await this.whenReady(scope, () => {
        if (this.fieldOf(scope) !== field) return [];
        const holder = subject === undefined ? undefined : this.records.open(subject);
        const isStill = holder
          ? this.keyIn(scope, holder.record.current) === key
          : this.holderCount(scope, key) === 0;
        return isStill ? [step(holder)] : [];
      });
      for (const result of outcome) return result;
    }
  }

  /** A document's key, with the others that have it too. */
  async clashOf(scope: Scope, subject: Hash): Promise<{ key: string; rivals: Hash[] } | undefined> {
    const { records } = this;
    const list = listOf(scope.owner, scope.collection);
    const key = await this.whenReady(scope, () =>
      records.index.keys.isShared(list, recordIdOf(subject))
        ? this.keyIn(scope, records.peek(subject).record.current)
        : undefined,
    );
    if (key === undefined) return undefined;
    const holders = await this.holdersOf(scope, key, RIVALS_MAX);
    return { key, rivals: holders.filter((each) => each !== subject) };
  }

  /** Call it in a step of {@link whenReady}. A document may keep a key that it shares. */
  checkFree(scope: Scope, data: JsonObject, replaced: Version | undefined): void {
    const field = this.fieldOf(scope);
    const key = field === undefined ? undefined : naturalKeyIn(data, field);
    if (key === undefined || key === this.keyIn(scope, replaced)) return;
    if (this.holderCount(scope, key) === 0) return;
    throw new PublishingRefusal('key-taken', `another document has the same ${field ?? 'key'}`);
  }

  /**
   * Runs the step that writes a schema, unless its field is new and two documents would share a key.
   * Writes to the collection wait meanwhile. Returns how many keys the field gives.
   */
  async declare(scope: Scope, field: string, step: () => void): Promise<number> {
    const list = listOf(scope.owner, scope.collection);
    while (this.declarations.has(list)) await this.declarations.get(list);
    const declaring = this.countKeys(list, field, field !== this.fieldOf(scope))
      .then((count) => {
        step();
        return count;
      })
      .finally(() => this.declarations.delete(list));
    this.declarations.set(
      list,
      declaring.catch(() => undefined),
    );
    return declaring;
  }

  private async countKeys(list: string, field: string, isNew: boolean): Promise<number> {
    const { records } = this;
    const holders = new Map<string, string>();
    for await (const page of records.index.lists.pagesOf(list)) {
      await records.inTurns(page, ({ subject }) => {
        const { id, record } = records.peek(subject);
        const key = record.current && naturalKeyIn(decodeData(record.current.data), field);
        if (key === undefined) return;
        const other = holders.get(digestOf(key));
        if (isNew && other !== undefined) {
          throw new PublishingRefusal(
            'key-taken',
            `documents ${other} and ${id} have the same ${field}`,
          );
        }
        holders.set(digestOf(key), id);
      });
    }
    return holders.size;
  }

  private holderCount({ owner, collection }: Scope, key: string): number {
    return this.records.index.keys.holderCount(listOf(owner, collection), key);
  }

  private holdersOf(scope: Scope, key: string, limit: number): Promise<Hash[]> {
    return this.records.index.keys.holdersOf(listOf(scope.owner, scope.collection), key, limit);
  }

  /** What is written meanwhile is filed under the new field as it is applied. */
  private async sweep(list: string, field: string): Promise<void> {
    const { records, commit } = this;
    const { keys } = records.index;
    keys.keyings.set(list, { field, isComplete: false });
    for await (const page of records.index.lists.pagesOf(list)) {
      await records.inTurns(page, ({ subject }) => {
        keys.file(list, records.peek(subject));
        commit.touch(FILED_BYTES);
      });
    }
    keys.keyings.set(list, { field, isComplete: true });
    commit.touch(0);
  }
}

export function noKeyDeclared(): PublishingRefusal {
  return new PublishingRefusal('invalid', 'This collection declares no naturalKey in its schema');
}
