import { isDeepStrictEqual } from 'node:util';
import type { Hash } from '../ledger/hash.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Library } from './library.js';
import { StoredWork } from './stored-work.js';

/** Given how many conflicts there now are. Must not throw. */
export type ConflictListener = (count: number) => void;

/** Each conflict's id and shown wording, which together change when any of its wordings does. */
type Outline = readonly (readonly [id: number, shown: string | undefined])[];

interface Watch {
  readonly listeners: Set<ConflictListener>;
  outline: Outline;
}

/** Tells listeners when a work's conflicts change. It looks once a flush, and only at watched works. */
export class ConflictEvents {
  private readonly watches = new Map<Hash, Watch>();
  private readonly revised = new Set<Hash>();

  constructor(
    private readonly library: Library,
    private readonly commit: GroupCommit,
  ) {}

  /** Returns what ends the subscription. */
  subscribe(subject: Hash, listener: ConflictListener): () => void {
    // What happened before this call is no news to the new listener.
    if (this.revised.delete(subject)) this.compare(subject);
    const watch = this.watches.get(subject) ?? {
      listeners: new Set(),
      outline: this.outlineOf(subject),
    };
    const { listeners } = watch;
    listeners.add(listener);
    this.watches.set(subject, watch);
    return () => {
      if (listeners.delete(listener) && listeners.size === 0) this.watches.delete(subject);
    };
  }

  noteRevised(subject: Hash): void {
    if (this.watches.has(subject)) this.revised.add(subject);
  }

  /** Call it before each flush. */
  announce(): void {
    for (const subject of this.revised) this.compare(subject);
    this.revised.clear();
  }

  private compare(subject: Hash): void {
    const watch = this.watches.get(subject);
    if (watch === undefined) return;
    const outline = this.outlineOf(subject);
    if (isDeepStrictEqual(outline, watch.outline)) return;
    watch.outline = outline;
    const audience = [...watch.listeners];
    this.commit.afterFlush(() => {
      for (const listener of audience) listener(outline.length);
    });
  }

  private outlineOf(subject: Hash): Outline {
    const stored = this.library.open(subject)?.stored;
    const conflicts = stored instanceof StoredWork ? stored.work.view().conflicts() : [];
    return conflicts.map(({ id, alternatives }) => [id, alternatives[0]?.text]);
  }
}
