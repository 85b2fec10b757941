import { createHash } from 'node:crypto';
import type { Scheduler } from './scheduler.js';

const HASH_LENGTH = 16;

/** A hash of every message, flush and reply in a run, with its time. */
export class Trace {
  private readonly hash = createHash('sha256');

  constructor(private readonly scheduler: Scheduler) {}

  add(label: string, content: Uint8Array | string = ''): void {
    this.hash.update(`${this.scheduler.now} ${label} ${content.length} `).update(content);
  }

  finish(): string {
    return this.hash.copy().digest('hex').slice(0, HASH_LENGTH);
  }
}
