import type { Hash } from '../ledger/hash.js';
import { ledgerKeys } from '../ledger/keys.js';
import { encodeSnapshot } from '../ledger/snapshot.js';
import { type Clock, Coalescer } from '../runtime/clock.js';
import { type Log, messageOf } from '../runtime/log.js';
import { Notices } from '../runtime/notices.js';
import { Refusal } from '../runtime/refusal.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Room } from '../storage/room.js';
import type { StagedStore } from '../storage/staged-store.js';
import type { Agenda } from '../transclusion/agenda.js';
import type { Steps } from '../transclusion/steps.js';
import type { Library } from './library.js';
import type { StoredSubject } from './stored-subject.js';
import { StoredWork, textIn } from './stored-work.js';

/** Replaying this many revisions takes a few milliseconds. */
const LAG_MAX = 1024;
/** A revision takes about as long to replay as this many characters take to write. */
const CHARACTERS_PER_REVISION = 256;
const DELAY_MS = 1000;
/** After a pass it rests this many times as long, so that it takes little from writers. */
const REST_FACTOR = 30;

export interface SnapshotsOptions {
  readonly library: Library;
  readonly store: StagedStore;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly agenda: Agenda;
  readonly clock: Clock;
  readonly log: Log;
  readonly snapshotLagMax?: number | undefined;
}

/** Keeps each work's snapshot near its newest revision, off the path of every write. */
export class Snapshots {
  private readonly due = new Set<Hash>();
  private readonly pass: Coalescer;
  private readonly notices: Notices;
  private latestPass = Promise.resolve();
  private restsUntil = 0;
  private isBusy = false;
  private isStopped = false;

  constructor(private readonly options: SnapshotsOptions) {
    this.pass = new Coalescer(options.clock, DELAY_MS, () => void this.catchUp());
    this.notices = new Notices(options.log, options.clock);
  }

  /** Call it when a subject has been revised or loaded. */
  consider(stored: StoredSubject): void {
    if (!(stored instanceof StoredWork) || this.due.has(stored.subject)) return;
    const { subject, snapshotDamage } = stored;
    if (snapshotDamage === undefined && !this.lags(stored)) return;
    if (snapshotDamage !== undefined) {
      const message = `a work was read from its log, since ${snapshotDamage.message}`;
      this.notices.warn({ subject }, message);
    }
    this.due.add(subject);
    if (!this.isBusy) this.requestPass();
  }

  /**
   * Writes those that are due, after any that is being written. It never rejects: without a
   * snapshot, a load is only slower.
   */
  catchUp(): Promise<void> {
    return (this.latestPass = this.latestPass.then(() => this.writeDue()));
  }

  stop(): void {
    this.isStopped = true;
    this.pass.cancel();
  }

  private async writeDue(): Promise<void> {
    const { agenda, clock, log } = this.options;
    const startedAt = clock.elapsed();
    this.isBusy = true;
    for (const subject of [...this.due]) {
      await agenda.add('snapshot', this.write(subject)).catch((error: unknown) => {
        if (error instanceof Refusal) return;
        log.error({ err: error }, `cannot write a snapshot of ${subject}: ${messageOf(error)}`);
      });
    }
    this.isBusy = false;
    const now = clock.elapsed();
    this.restsUntil = now + REST_FACTOR * (now - startedAt);
    if (this.due.size > 0) this.requestPass();
  }

  private lags({ snapshotLag, work }: StoredWork): boolean {
    const { snapshotLagMax = LAG_MAX } = this.options;
    if (snapshotLag < snapshotLagMax) return false;
    return snapshotLag * CHARACTERS_PER_REVISION >= work.wovenLength;
  }

  private requestPass(): void {
    const restMs = this.restsUntil - this.options.clock.elapsed();
    if (!this.isStopped) this.pass.request(Math.max(restMs, DELAY_MS));
  }

  private *write(subject: Hash): Steps {
    const { library, store, commit, room } = this.options;
    const isWanted = this.due.has(subject) && !room.isFull;
    let snapshot;
    try {
      snapshot = isWanted ? textIn(library.open(subject)).takeSnapshot() : undefined;
    } finally {
      // Loading it has made it due again.
      this.due.delete(subject);
    }
    if (snapshot === undefined) return;
    const bytes = yield* encodeSnapshot(snapshot);
    // Every flush stages the library, so its revisions reach the disk no later than it does.
    store.put(ledgerKeys.snapshot(subject), bytes);
    commit.touch(bytes.length);
  }
}
