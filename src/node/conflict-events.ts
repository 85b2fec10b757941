import { isDeepStrictEqual } from 'node:util';
import { keyOf } from '../content/edition.js';
import type { Hash } from '../ledger/hash.js';
import type { Clock, Timer } from '../runtime/clock.js';
import { present } from '../runtime/invariant.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Library } from './library.js';
import { StoredWork } from './stored-work.js';

/** After a comparison a work rests this many times as long, so watching it takes a tenth at most. */
const REST_FACTOR = 9;

/** Given how many conflicts there now are. Must not throw. */
export type ConflictListener = (count: number) => void;

/** Each conflict's id and shown wording, which together change when any of its wordings does. */
type Outline = readonly (readonly [id: number, shown: string])[];

interface Watch {
  readonly listeners: Set<ConflictListener>;
  outline: Outline;
  /** It is not compared again before this time. */
  restsUntil: number;
  timer: Timer | undefined;
}

/** Tells listeners when a work's conflicts change. It looks at most once a flush. */
export class ConflictEvents {
  private readonly watches = new Map<Hash, Watch>();
  private readonly revised = new Set<Hash>();

  constructor(
    private readonly library: Library,
    private readonly commit: GroupCommit,
    private readonly clock: Clock,
  ) {}

  /** Returns what ends the subscription. */
  subscribe(subject: Hash, listener: ConflictListener): () => void {
    // What happened before this call is no news to the new listener.
    this.compareIfRevised(subject);
    const watch = this.watches.get(subject) ?? {
      listeners: new Set(),
      outline: this.outlineOf(subject),
      restsUntil: 0,
      timer: undefined,
    };
    const { listeners } = watch;
    listeners.add(listener);
    this.watches.set(subject, watch);
    return () => {
      if (!listeners.delete(listener) || listeners.size > 0) return;
      watch.timer?.cancel();
      this.watches.delete(subject);
      this.revised.delete(subject);
    };
  }

  noteRevised(subject: Hash): void {
    if (this.watches.has(subject)) this.revised.add(subject);
  }

  /** Call it before each flush. */
  announce(): void {
    for (const subject of this.revised) {
      const watch = present(this.watches.get(subject));
      const restMs = watch.restsUntil - this.clock.elapsed();
      if (restMs <= 0) this.compareIfRevised(subject);
      // An empty flush brings the comparison back here, where a failure is the node's to report.
      else watch.timer ??= this.clock.after(restMs, () => this.wake(watch));
    }
  }

  private wake(watch: Watch): void {
    watch.timer = undefined;
    watch.restsUntil = 0;
    this.commit.touch(0);
  }

  private compareIfRevised(subject: Hash): void {
    if (!this.revised.delete(subject)) return;
    const watch = present(this.watches.get(subject));
    const startedAt = this.clock.elapsed();
    const outline = this.outlineOf(subject);
    const now = this.clock.elapsed();
    watch.restsUntil = now + REST_FACTOR * (now - startedAt);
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
    return conflicts.map(({ id, alternatives }) => [id, keyOf(present(alternatives[0]))]);
  }
}
