import { decodeData, type JsonObject, naturalKeyIn } from '../../content/records/data.js';
import type { Version } from '../../content/records/record.js';
import { schemaIn } from '../../content/records/shapes.js';
import type { Hash } from '../../ledger/hash.js';
import type { GroupCommit } from '../../storage/group-commit.js';
import type { StoredRecord } from '../stored-record.js';
import { listOf } from './record-index.js';
import type { Records } from './records.js';
import { PublishingRefusal } from './refusal.js';
import { digestOf } from './table.js';

const FILED_BYTES = 256;
const QUOTED_LENGTH_MAX = 200;
const RIVALS_MAX = 20;

export interface Scope {
  readonly owner: Hash;
  readonly collection: string;
}

/** Keeps natural keys unique on this node. Nodes that are apart may both give one away. */
export class NaturalKeys {
  private readonly sweeps = new Map<string, Promise<void>>();

  constructor(
    private readonly records: Records,
    private readonly commit: GroupCommit,
  ) {}

  fieldOf({ owner, collection }: Scope): string | undefined {
    const schema = this.records.schemaOf(owner, collection);
    return (schema && schemaIn(schema).naturalKey) ?? undefined;
  }

  keyIn(scope: Scope, version: Version | undefined): string | undefined {
    const field = this.fieldOf(scope);
    if (field === undefined || version === undefined) return undefined;
    return naturalKeyIn(decodeData(version.data), field);
  }

  /** Runs a step at a moment when the index follows the collection's schema. */
  async whenReady<Result>(scope: Scope, step: () => Result): Promise<Result> {
    const list = listOf(scope.owner, scope.collection);
    for (;;) {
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
      const [subject] = await this.holdersOf(scope, key, 1);
      const outcome = await this.whenReady(scope, () => {
        if (this.fieldOf(scope) === undefined) throw noKeyDeclared();
        const holder = subject === undefined ? undefined : this.records.open(subject);
        const isStill = holder
          ? this.keyIn(scope, holder.record.current) === key
          : this.holderCount(scope, key) === 0;
        return isStill ? [step(holder)] : [];
      });
      for (const result of outcome) return result;
    }
  }

  /** The other documents that have a document's key. */
  async rivalsOf(scope: Scope, subject: Hash, key: string): Promise<Hash[]> {
    if ((await this.whenReady(scope, () => this.holderCount(scope, key))) < 2) return [];
    return (await this.holdersOf(scope, key, RIVALS_MAX)).filter((each) => each !== subject);
  }

  /** Call it in a step of {@link whenReady}. A document may keep a key that it shares. */
  checkFree(scope: Scope, data: JsonObject, replaced: Version | undefined): void {
    const field = this.fieldOf(scope);
    const key = field === undefined ? undefined : naturalKeyIn(data, field);
    if (key === undefined || key === this.keyIn(scope, replaced)) return;
    if (this.holderCount(scope, key) === 0) return;
    throw new PublishingRefusal('key-taken', `another document has the key ${quoted(key)}`);
  }

  /** How many keys a field gives. If it `isNew`, no two documents may share one. */
  async countKeys({ owner, collection }: Scope, field: string, isNew: boolean): Promise<number> {
    const { records } = this;
    const seen = new Set<string>();
    for await (const page of records.index.lists.pagesOf(listOf(owner, collection))) {
      await records.inTurns(page, ({ subject }) => {
        const { current } = records.peek(subject).record;
        const key = current && naturalKeyIn(decodeData(current.data), field);
        if (key === undefined) return;
        if (isNew && seen.has(digestOf(key))) {
          throw new PublishingRefusal('key-taken', `several documents have the key ${quoted(key)}`);
        }
        seen.add(digestOf(key));
      });
    }
    return seen.size;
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

function quoted(key: string): string {
  return JSON.stringify(key.slice(0, QUOTED_LENGTH_MAX));
}
