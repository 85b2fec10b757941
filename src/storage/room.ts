import type { Clock } from '../runtime/clock.js';
import { MiB } from '../runtime/limits.js';
import type { Log } from '../runtime/log.js';
import { NoRoomRefusal } from '../runtime/refusal.js';
import type { Store } from './store.js';

/** The store's headroom covers a write of this size. */
const SMALL_BYTES = 1 * MiB;
/** A write lies in LevelDB's log and in a table at once. */
const COPIES = 2;
const RETRY_MS = 1000;

/** Turns content away while the disk can still take a flush, so that memory never outruns it. */
export class Room {
  private bytes = Infinity;
  private isMeasured = false;

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  get isFull(): boolean {
    if (!this.isMeasured) this.measure();
    return this.bytes === 0;
  }

  /** How long to wait before asking a peer for more. */
  get delayMs(): number {
    return this.isFull ? RETRY_MS : 0;
  }

  /** Refuses a client's write that does not fit. Call it before anything has changed. */
  admit(bytes = 0): void {
    if (this.isFull) throw new NoRoomRefusal();
    if (bytes > SMALL_BYTES && COPIES * bytes > this.bytes) {
      throw new NoRoomRefusal(`it has no room for a write of ${bytes} bytes`);
    }
  }

  /** Once in a turn of the event loop, so that a request is never refused half way. */
  private measure(): void {
    if (this.store.room === undefined) return;
    const wasFull = this.bytes === 0;
    this.bytes = this.store.room();
    this.isMeasured = true;
    this.clock.soon(() => (this.isMeasured = false));
    if (wasFull === (this.bytes === 0)) return;
    if (wasFull) this.log.info({}, 'the disk has room again');
    else this.log.warn({}, 'the disk is full: refusing writes until there is room');
  }
}
