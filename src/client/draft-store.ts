import type { DeltaOp } from '../content/delta.js';
import type { Host } from './host.js';
import type { RequestKey } from './operations.js';

/** A longer text is written only when typing pauses, or the page is hidden. */
const AT_ONCE_LENGTH_MAX = 50_000;
const PAUSE_MS = 400;

/** A save whose outcome is unknown. Unless it is sent again unchanged, by the same author, it could apply twice. */
export interface Sent {
  readonly key: RequestKey;
  readonly ops: DeltaOp[];
  readonly author: number | undefined;
}

/** What a draft has that the node may not. */
export interface Unsaved {
  /** The version that it was made from. */
  readonly version: string;
  readonly text: string;
  readonly sent?: Sent | undefined;
  /** Whether the text has been edited since that was sent. */
  readonly isAhead?: boolean | undefined;
}

/**
 * Keeps one work's draft in the host's storage. All tabs share it, since two copies of an edit
 * would both be saved; but each account has its own, since the work may be private.
 */
export class DraftStore {
  private waiting: { readonly cancel: () => void; readonly flush: () => void } | undefined;
  /** What the storage held when this client last read or wrote it. */
  private known: string | undefined;

  constructor(
    private readonly host: Host,
    private readonly workId: number,
    /** `undefined` for the public. */
    private owner: number | undefined,
  ) {}

  private get key(): string {
    return `xudanu/draft/${this.owner ?? 'public'}/${this.workId}`;
  }

  /** What the draft is to be, given that another tab may have written, and that `owner` is now signed in. */
  reconcile(own: Unsaved | undefined, owner: number | undefined): Unsaved | undefined {
    if (owner === this.owner) return this.host.read(this.key) === this.known ? own : this.recall();
    this.waiting?.flush();
    const isStored = this.host.persistence.peek() === 'working';
    // One who signs in so as to save takes the draft along.
    const isTakenAlong =
      own !== undefined && (!isStored || (this.owner === undefined && own.sent === undefined));
    const formerKey = this.key;
    this.owner = owner;
    const theirs = this.recall();
    if (!isTakenAlong || theirs !== undefined) return theirs;
    this.host.write(formerKey, undefined);
    this.write(own);
    return own;
  }

  keep(unsaved: Unsaved | undefined, { isUrgent = false } = {}): void {
    this.waiting?.cancel();
    const isLong = unsaved !== undefined && unsaved.text.length > AT_ONCE_LENGTH_MAX;
    if (isUrgent || !isLong || !this.host.visible.peek()) {
      this.write(unsaved);
      return;
    }
    const flush = (): void => this.keep(unsaved, { isUrgent: true });
    const timer = setTimeout(flush, PAUSE_MS);
    const unsubscribe = this.host.visible.subscribe((isVisible) => isVisible || flush());
    const cancel = (): void => {
      this.waiting = undefined;
      clearTimeout(timer);
      unsubscribe();
    };
    this.waiting = { cancel, flush };
  }

  private recall(): Unsaved | undefined {
    this.waiting?.cancel();
    this.known = this.host.read(this.key);
    try {
      const { version, text, ...rest } = JSON.parse(this.known ?? '') as Partial<Unsaved>;
      return typeof version === 'string' && typeof text === 'string'
        ? { version, text, ...rest }
        : undefined;
    } catch {
      return undefined;
    }
  }

  private write(unsaved: Unsaved | undefined): void {
    const json = unsaved && JSON.stringify(unsaved);
    if (this.host.write(this.key, json)) this.known = json;
  }
}
