// Replication between two PouchDB databases on LevelDB, in one process.
import assert from 'node:assert/strict';
import { isolated } from '../harness/isolated.js';
import { millisecondsOf } from '../harness/measure.js';
import { scratchFolder } from '../harness/scratch.js';
import { workText } from '../inputs/prose.js';
import { loadPeer } from './installation.js';

/** It replicates a little faster with this than with its default of 100. */
const BATCH_SIZE = 1000;

interface Doc {
  readonly _id: string;
  readonly text: string;
}

interface Database {
  readonly replicate: { to(target: Database, options: { batch_size: number }): Promise<unknown> };
  info(): Promise<unknown>;
  bulkDocs(docs: readonly Doc[]): Promise<unknown>;
  allDocs(options: { include_docs: true }): Promise<{ rows: { doc: Doc }[] }>;
}

interface PouchModule {
  readonly default: new (folder: string, options: { adapter: 'leveldb' }) => Database;
}

/** Gives the milliseconds in which an empty database takes that many works. */
export const catchUpPouchDb = isolated(
  { module: import.meta.url, label: 'pouchdb', isOurs: false },
  async (count: number) => {
    const { default: PouchDB } = await loadPeer<PouchModule>('pouchdb');
    const source = new PouchDB(scratchFolder(), { adapter: 'leveldb' });
    const target = new PouchDB(scratchFolder(), { adapter: 'leveldb' });
    await source.bulkDocs(
      Array.from({ length: count }, (_, index) => ({ _id: String(index), text: workText(index) })),
    );
    // A database opens at its first use.
    await target.info();

    const ms = await millisecondsOf(() => source.replicate.to(target, { batch_size: BATCH_SIZE }));
    const { rows } = await target.allDocs({ include_docs: true });
    assert.equal(rows.length, count);
    for (const { doc } of rows) assert.equal(doc.text, workText(Number(doc._id)));
    return ms;
  },
);
