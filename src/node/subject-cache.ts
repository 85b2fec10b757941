import { LRUCache } from 'lru-cache';
import type { Hash } from '../ledger/hash.js';
import { KiB, MiB } from '../runtime/limits.js';
import type { StoredSubject } from './stored-subject.js';

const BYTES_MAX = 128 * MiB;
/** A larger subject counts as this, so that two of any size can be in use without reloading. */
const BYTES_PER_SUBJECT_MAX = 56 * MiB;
/** A short one loads in microseconds, and many that outlive their use only make the heap grow. */
const SUBJECTS_MAX = 2048;
/** A subject of this size loads in a millisecond or two. */
const SMALL_BYTES_MAX = 256 * KiB;
/** Beyond this, small subjects stay only while they are in use. */
const ALL_SMALL_BYTES_MAX = 16 * MiB;
const IDLE_MS = 2000;

export interface OpenSubject {
  readonly id: number;
  readonly stored: StoredSubject;
}

/** The subjects that are in memory. */
export class SubjectCache {
  private readonly byId = new Map<number, StoredSubject>();
  private readonly cache: LRUCache<Hash, OpenSubject>;
  /** Since the last shedding. */
  private used = new Set<StoredSubject>();
  private shedsAt = 0;

  constructor(evicted: (open: OpenSubject) => void) {
    this.cache = new LRUCache({
      max: SUBJECTS_MAX,
      maxSize: BYTES_MAX,
      sizeCalculation: ({ stored }) => Math.min(stored.estimatedBytes, BYTES_PER_SUBJECT_MAX),
      onInsert: ({ id, stored }) => this.byId.set(id, stored),
      dispose: (open) => {
        this.byId.delete(open.id);
        this.used.delete(open.stored);
        evicted(open);
      },
    });
  }

  withId(id: number): StoredSubject | undefined {
    return this.byId.get(id);
  }

  /** It does not count as a use. */
  peek(subject: Hash): OpenSubject | undefined {
    return this.cache.peek(subject);
  }

  get(subject: Hash): OpenSubject | undefined {
    const open = this.cache.get(subject);
    if (open !== undefined) this.used.add(open.stored);
    return open;
  }

  /** Call it again when the subject has grown. */
  keep(open: OpenSubject): void {
    this.cache.set(open.stored.subject, open);
    this.used.add(open.stored);
  }

  /** Every edit makes its subject larger, so a bound on their number alone would let memory grow. */
  shedIdle(now: number): void {
    if (now < this.shedsAt) return;
    this.shedsAt = now + IDLE_MS;
    let bytes = 0;
    // The most recently used come first.
    for (const { stored } of [...this.cache.values()]) {
      const { estimatedBytes } = stored;
      if (estimatedBytes > SMALL_BYTES_MAX) continue;
      bytes += estimatedBytes;
      if (bytes > ALL_SMALL_BYTES_MAX && !this.used.has(stored)) this.cache.delete(stored.subject);
    }
    this.used = new Set();
  }
}
