import { KiB, TRANSIT_BYTES_MAX } from '../../runtime/limits.js';

/** A share this small is not counted. The limit on connections bounds their sum. */
const UNCOUNTED_BYTES = 64 * KiB;

export const TRANSIT_LIMIT = `all clients together have at most ${TRANSIT_BYTES_MAX} bytes in transit`;

/** One client's bytes, in one direction. */
export interface Share {
  /** Lets go of the bytes, by ending the connection. */
  readonly drop: () => void;
}

/**
 * One budget for what has arrived from clients and is unanswered, and what they have yet to read.
 * Past it, the client that has gone longest without progress is dropped.
 */
export class Transit {
  /** In the order of their last progress. */
  private readonly shares = new Map<Share, number>();
  private total = 0;

  constructor(private readonly dropped: () => void) {}

  hold(share: Share, bytes: number): void {
    if (bytes <= UNCOUNTED_BYTES) {
      this.release(share);
      return;
    }
    this.total += bytes - (this.shares.get(share) ?? 0);
    this.shares.set(share, bytes);
    for (const stalest of this.shares.keys()) {
      if (this.total <= TRANSIT_BYTES_MAX) return;
      this.release(stalest);
      stalest.drop();
      this.dropped();
    }
  }

  /** A whole frame has gone through, and `bytes` remain. */
  progress(share: Share, bytes: number): void {
    this.release(share);
    this.hold(share, bytes);
  }

  release(share: Share): void {
    if (this.shares.size === 0) return;
    this.total -= this.shares.get(share) ?? 0;
    this.shares.delete(share);
  }
}
