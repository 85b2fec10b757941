import { computed, effect, type ReadonlySignal, signal, untracked } from '@preact/signals-core';
import type { Connection } from './connection.js';
import { asError, hasCode, type XudanuError } from './errors.js';

const RETRY_MS_MIN = 250;
const RETRY_MS_MAX = 8000;
/** These may pass by themselves: what is not found may be on its way from another node. */
const PASSING = [
  'not_found',
  'work_not_found',
  'club_not_found',
  'connection_lost',
  'offline',
] as const;

export type Status = 'idle' | 'loading' | 'ready' | 'failed';
/** `fresh`: it is watched, and no change has been heard of since it was read. */
export type Freshness = 'fresh' | 'refreshing' | 'stale';

export interface Why {
  /** The type of an event, or `watched`, `get`, `retry`, `poll`, `more`, `connected` or `account`. */
  readonly cause: string;
  readonly at: Date;
  /** The node that it was read from. */
  readonly url: string | undefined;
}

/** Something that a node holds. It is kept up to date for as long as one of its signals is watched. */
export interface Resource<Value> {
  /** It outlasts a failure to read it again, unless that is for lack of the right. */
  readonly value: ReadonlySignal<Value | undefined>;
  readonly status: ReadonlySignal<Status>;
  readonly freshness: ReadonlySignal<Freshness>;
  readonly error: ReadonlySignal<XudanuError | undefined>;
  /** The value, read again unless it is fresh. */
  get(): Promise<Value>;
  retry(): void;
  /** Why the value last changed. */
  why(): Why | undefined;
}

export type Invalidate = (cause: string) => void;

export interface Source<Value> {
  /** `isUnbroken`: every event since `previous` was heard. Returning `previous` wakes no watcher. */
  readonly load: (previous: Value | undefined, isUnbroken: boolean) => Promise<Value>;
  /** Returns what ends each of its subscriptions. */
  readonly watch?: (invalidate: Invalidate) => readonly (() => void)[];
}

interface State<Value> {
  readonly value?: Value | undefined;
  readonly error?: XudanuError | undefined;
  readonly status: Status;
  readonly freshness: Freshness;
}

export class LiveResource<Value> implements Resource<Value> {
  private readonly state = signal<State<Value>>(
    { status: 'idle', freshness: 'stale' },
    { watched: () => this.noteWatched(true), unwatched: () => this.noteWatched(false) },
  );
  readonly value = computed(() => this.state.value.value);
  readonly status = computed(() => this.state.value.status);
  readonly error = computed(() => this.state.value.error);
  readonly freshness = computed(() => {
    const { freshness } = this.state.value;
    return this.connection.state.value.status === 'connected' ? freshness : 'stale';
  });
  private isWatched = false;
  private endings: readonly (() => void)[] | undefined;
  private isUnbroken = false;
  /** The cause of the read that is to follow the one under way. */
  private due: string | undefined;
  private loading: Promise<void> | undefined;
  private failures = 0;
  private retrying: ReturnType<typeof setTimeout> | undefined;
  private lastChange: Why | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly source: Source<Value>,
  ) {}

  get(): Promise<Value> {
    // A read that has been asked for shows in `freshness` only once it begins.
    if (this.loading === undefined && this.freshness.peek() === 'fresh')
      return Promise.resolve(this.value.peek() as Value);
    // While it is watched, the reads that are under way have all that has been heard of.
    return this.endings !== undefined && this.loading !== undefined
      ? this.outcome()
      : this.reload('get');
  }

  retry(): void {
    // All of it, and not only what events have named so far.
    this.isUnbroken = false;
    this.invalidate('retry');
  }

  why(): Why | undefined {
    return this.lastChange;
  }

  readonly invalidate: Invalidate = (cause) => {
    if (this.loading === undefined) this.loading = this.load(cause);
    else this.due = cause;
  };

  protected reload(cause: string): Promise<Value> {
    this.invalidate(cause);
    return this.outcome();
  }

  private async outcome(): Promise<Value> {
    const isOvertaken = this.due !== undefined;
    await this.loading;
    if (isOvertaken) await this.loading;
    const { value, error } = this.state.peek();
    if (error !== undefined) throw error;
    return value as Value;
  }

  /** Watchers come and go within one rendering, and no signal may be written from here. */
  private noteWatched(isWatched: boolean): void {
    this.isWatched = isWatched;
    queueMicrotask(() => {
      if (this.isWatched && this.endings === undefined) this.start();
      else if (!this.isWatched && this.endings !== undefined) this.stop();
    });
  }

  private start(): void {
    const { renewal } = this.connection;
    const first = renewal.peek();
    const subscriptions = this.source.watch?.(this.invalidate) ?? [];
    const renewing = effect(() => {
      const cause = renewal.value === first ? 'watched' : renewal.value.cause;
      this.isUnbroken = false;
      untracked(() => this.invalidate(cause));
    });
    this.endings = [...subscriptions, renewing];
  }

  private stop(): void {
    for (const end of this.endings ?? []) end();
    this.endings = undefined;
    this.isUnbroken = false;
    clearTimeout(this.retrying);
    this.update({ freshness: 'stale' });
  }

  private async load(cause: string): Promise<void> {
    // Events that come together cost one read.
    await Promise.resolve();
    const { value: previous, status } = this.state.peek();
    const { isUnbroken } = this;
    this.takeDue();
    this.isUnbroken = this.endings !== undefined;
    clearTimeout(this.retrying);
    this.update({ status: status === 'idle' ? 'loading' : status, freshness: 'refreshing' });
    this.connection.subscriptions.retryRefused();
    const outcome = await this.source.load(previous, isUnbroken).then(
      (value) => this.loaded(value, previous, cause),
      (error: unknown) => this.failed(asError(error), previous),
    );
    const due = this.takeDue();
    this.loading = due === undefined ? undefined : this.load(due);
    const rest = this.isUnbroken ? 'fresh' : 'stale';
    this.update({ ...outcome, freshness: due === undefined ? rest : 'refreshing' });
  }

  private takeDue(): string | undefined {
    const { due } = this;
    this.due = undefined;
    return due;
  }

  private loaded(value: Value, previous: Value | undefined, cause: string): Partial<State<Value>> {
    const state = this.connection.state.peek();
    this.failures = 0;
    if (value !== previous)
      this.lastChange = { cause, at: new Date(), url: 'url' in state ? state.url : undefined };
    return { value, error: undefined, status: 'ready' };
  }

  private failed(error: XudanuError, previous: Value | undefined): Partial<State<Value>> {
    this.isUnbroken = false;
    if (this.endings !== undefined && hasCode(error, ...PASSING)) {
      const delayMs = Math.min(RETRY_MS_MIN * 2 ** this.failures++, RETRY_MS_MAX);
      this.retrying = setTimeout(() => this.retry(), delayMs);
    }
    return {
      value: error.code === 'not_authorized' ? undefined : previous,
      error,
      status: 'failed',
    };
  }

  private update(change: Partial<State<Value>>): void {
    this.state.value = { ...this.state.peek(), ...change };
  }
}

/** For a small value, so that reading the same again wakes no watcher. */
export function keepingEqual<Value>(
  read: () => Promise<Value>,
): (previous: Value | undefined) => Promise<Value> {
  return async (previous) => {
    const value = await read();
    return previous !== undefined && JSON.stringify(previous) === JSON.stringify(value)
      ? previous
      : value;
  };
}
