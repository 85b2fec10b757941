import { randomBytes } from 'node:crypto';
import { existsSync, statfsSync } from 'node:fs';
import { open, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import { KiB, MiB } from '../runtime/limits.js';
import { DiskFullError } from './store.js';

/** Kept free for what a node cannot refuse: votes, indexes, and LevelDB's compactions. */
const HEADROOM_BYTES_MAX = 64 * MiB;
const HEADROOM_SHARE_MAX = 1 / 8;
/** A full disk stays so until this many headrooms are free, so that compactions do not toggle it. */
const RELIEF_FACTOR = 1.5;
/** To open, LevelDB rewrites up to two logs of about 4 MiB. */
const RESERVE_BYTES_MAX = 16 * MiB;
const RESERVE_SHARE_MAX = 1 / 16;
/** With more than this free, a reserve would only make every data directory larger. */
const RESERVE_BELOW_BYTES = 1024 * MiB;
const FRESH_MS = 100;
const FILLER_BYTES = 256 * KiB;

// LevelDB leaves alone the files whose names it does not know.
const RESERVE_FILE = 'reserve';
const TRIAL_FILE = 'reserve.new';

interface Measure {
  readonly free: number;
  readonly total: number;
}

/** The free space of a store's file system, and a reserve of it that lets the store open. */
export class DiskSpace {
  private isFull = false;
  private last: Measure = { free: 0, total: 0 };
  private measuredAt = 0;

  constructor(private readonly folder: string) {}

  /** The bytes that are free beyond the headroom. */
  room(): number {
    const { free, total } = this.recentMeasure();
    const headroom = Math.min(HEADROOM_BYTES_MAX, total * HEADROOM_SHARE_MAX);
    this.isFull = free <= headroom * (this.isFull ? RELIEF_FACTOR : 1);
    return this.isFull ? 0 : Math.floor(free - headroom);
  }

  /** Tries a real write, since a quota or a lack of inodes does not show as a lack of room. */
  async takesWrites(): Promise<boolean> {
    const isWritten = await this.writeTrial();
    await this.remove(TRIAL_FILE);
    return isWritten;
  }

  /** Sets the reserve aside if space is getting short, and that would not use up the room. */
  async keepReserve(): Promise<void> {
    const reserve = join(this.folder, RESERVE_FILE);
    const isDue = this.measure().free < RESERVE_BELOW_BYTES && !existsSync(reserve);
    if (!isDue || this.room() <= this.reserveBytes()) return;
    if (!(await this.writeTrial())) {
      await this.remove(TRIAL_FILE);
      throw new DiskFullError('the reserve does not fit');
    }
    await rename(join(this.folder, TRIAL_FILE), reserve);
  }

  async spendReserve(): Promise<void> {
    await this.remove(RESERVE_FILE);
    await this.remove(TRIAL_FILE);
  }

  /** Every flush asks. With room to spare, the last answer is good for a moment. */
  private recentMeasure(): Measure {
    const now = performance.now();
    const isAmple = this.last.free > RESERVE_BELOW_BYTES;
    if (!isAmple || now - this.measuredAt > FRESH_MS) {
      this.last = this.measure();
      this.measuredAt = now;
    }
    return this.last;
  }

  /** Where the system does not say, only a failed write tells that the disk is full. */
  private measure(): Measure {
    const unknown = { free: Infinity, total: Infinity };
    try {
      const { bavail, blocks, bsize } = statfsSync(this.folder);
      return blocks > 0 ? { free: bavail * bsize, total: blocks * bsize } : unknown;
    } catch {
      return unknown;
    }
  }

  private reserveBytes(): number {
    return Math.min(RESERVE_BYTES_MAX, this.measure().total * RESERVE_SHARE_MAX);
  }

  private async writeTrial(): Promise<boolean> {
    const size = this.reserveBytes();
    try {
      const file = await open(join(this.folder, TRIAL_FILE), 'w');
      try {
        // Random, or a file system that compresses would set nothing aside.
        for (let at = 0; at < size; at += FILLER_BYTES) {
          await file.writeFile(randomBytes(FILLER_BYTES));
        }
        await file.sync();
      } finally {
        await file.close();
      }
      return true;
    } catch {
      return false;
    }
  }

  private remove(name: string): Promise<void> {
    return rm(join(this.folder, name), { force: true });
  }
}
