import type { Membership } from '../governance/membership.js';
import { ifReadable } from '../ledger/bytes.js';
import { type Change, subjectOf } from '../ledger/change.js';
import type { ChunkSource } from '../ledger/chunks.js';
import type { NodeId } from '../ledger/identity.js';
import { decodePack, encodePack } from '../ledger/pack.js';
import { screenPack } from '../ledger/screening.js';
import { changesIn, holdsAny, strandedKeys } from '../ledger/stranded.js';
import type { Replicator } from '../replication/replicator.js';
import { type Clock, Coalescer } from '../runtime/clock.js';
import { type Log, messageOf } from '../runtime/log.js';
import { NoRoomRefusal } from '../runtime/refusal.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Room } from '../storage/room.js';
import type { StagedStore } from '../storage/staged-store.js';
import { isAboutRights } from './kinds.js';
import type { Replica } from './replica.js';
import { NO_SESSION, type Scribe } from './scribe.js';

const LOOK_INTERVAL_MS = 1000;
/** Longer than a redial, so that each member that is up has had its say. */
const QUIET_LOOKS = 10;

export interface ReadmissionOptions {
  readonly self: NodeId;
  readonly store: StagedStore;
  readonly replica: Replica;
  readonly scribe: Scribe;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly clock: Clock;
  readonly log: Log;
  readonly membership: () => Membership;
  readonly replicator: Pick<Replicator, 'blocks' | 'members'>;
}

/**
 * Applies what a repair stranded, once peers have brought the blocks that it follows. If they turn
 * out to have none, this node's own changes go into new blocks, where they keep their hashes.
 */
export class Readmission {
  private readonly timer: Coalescer;
  private looking: Promise<void> = Promise.resolve();
  private quietLooks = 0;
  /** How many blocks the ledger held at the last look. */
  private lastBlockCount = -1;
  private hasWaitedEnough = false;
  private isStopped = false;

  constructor(private readonly options: ReadmissionOptions) {
    this.timer = new Coalescer(options.clock, LOOK_INTERVAL_MS, () => {
      this.looking = this.look();
    });
  }

  /** A node that is alone has all of it back before it serves. */
  async start(): Promise<void> {
    if (await holdsAny(this.options.store, strandedKeys.all)) await (this.looking = this.look());
  }

  stop(): Promise<void> {
    this.isStopped = true;
    this.timer.cancel();
    return this.looking;
  }

  private async look(): Promise<void> {
    try {
      if (await this.advance()) return;
    } catch (error) {
      if (!(error instanceof NoRoomRefusal)) {
        const message = `cannot apply what a repair set aside: ${messageOf(error)}`;
        this.options.log.error({ err: error }, message);
        return;
      }
    }
    if (!this.isStopped) this.timer.request();
  }

  /** Says whether nothing is left. */
  private async advance(): Promise<boolean> {
    const { replica, membership, log } = this.options;
    this.quietLooks = this.isLevel() ? this.quietLooks + 1 : 0;
    const isAlone = membership().size === 1;
    const isDue = !this.hasWaitedEnough && (isAlone || this.quietLooks >= QUIET_LOOKS);
    const { blockCount } = replica.ledger;
    if (!isDue && blockCount === this.lastBlockCount) return false;

    const hasPacks = await this.admitPacks(isDue);
    this.lastBlockCount = blockCount;
    if (hasPacks && !isDue) return false;
    const hasChanges = await this.settleChanges(isDue);
    if (!hasChanges && (await this.arePacksSpent())) return this.clear();
    if (isDue && !this.isStopped) {
      this.hasWaitedEnough = true;
      log.warn({}, 'some blocks still follow damaged ones that no peer has; see docs/backup.md');
    }
    return false;
  }

  /** Whether every other voter is linked, and no peer is known to hold a block that we lack. */
  private isLevel(): boolean {
    const { self, membership, replicator } = this.options;
    const linked = [self, ...replicator.members.nodes()];
    const voters = membership().charter?.members.filter(({ rank }) => rank === 'voter');
    return (
      !replicator.blocks.isPulling && voters?.every(({ node }) => linked.includes(node)) === true
    );
  }

  /** Says whether any is left. Most follow the one before, so the first usually tells. */
  private async admitPacks(triesAll: boolean): Promise<boolean> {
    const { store, replica, scribe, room, replicator } = this.options;
    let isAnyLeft = false;
    for await (const [key, bytes] of store.scan({ prefix: strandedKeys.packs })) {
      if (this.isStopped) return true;
      const verdict = screenPack(bytes, replica.ledger, this.chunks);
      if (verdict.kind === 'new') {
        room.admit();
        // It must carry its chunks, which neither the GrandMap nor a peer may have.
        const pack = encodePack(verdict.pack.blocks);
        scribe.accept(pack);
        replicator.blocks.publish(pack);
      } else if (verdict.kind !== 'known') {
        if (!triesAll) return true;
        isAnyLeft = true;
        continue;
      }
      await this.drop(key);
    }
    return isAnyLeft;
  }

  /** Drops the changes that are back, and may sign the others again. Says whether any is left. */
  private async settleChanges(reissues: boolean): Promise<boolean> {
    const { store, log } = this.options;
    let reissued = 0;
    for (;;) {
      const before = reissued;
      let isAnyLeft = false;
      for await (const [key, bytes] of store.scan({ prefix: strandedKeys.changes })) {
        if (this.isStopped) return true;
        const [change] = changesIn(bytes, this.chunks);
        if (change !== undefined && !this.isHeld(change)) {
          if (!reissues) return true;
          if (!this.reissue(change)) {
            isAnyLeft = true;
            continue;
          }
          reissued++;
        }
        await this.drop(key);
      }
      // They lie in the order of their blocks' times, which a clock may have upset.
      if (isAnyLeft && reissued > before) continue;
      if (reissued > 0) log.warn({ changes: reissued }, 'signed again what damaged blocks held');
      return isAnyLeft;
    }
  }

  private reissue(change: Change): boolean {
    const { self, replica, scribe, commit } = this.options;
    const stored = replica.library.open(subjectOf(change))?.stored;
    const isOurs = change.origin === null || change.origin === self;
    const follows = change.parents.every((parent) => stored?.history.find(parent) !== undefined);
    if (!isOurs || !follows) return false;
    if (!replica.guard.permits(change, stored, { node: self, past: undefined })) return false;
    const applied = scribe.write(change, NO_SESSION);
    if (!isAboutRights(applied.stored.kind)) return true;
    commit.atomically(() => scribe.sign());
    const caveat = 'it no longer voids what was done meanwhile, so check the rights';
    this.options.log.warn(
      { [applied.stored.kind]: applied.id },
      `signed a change of rights again; ${caveat}`,
    );
    return true;
  }

  /** Whether the packs that are left hold no change that the library lacks. */
  private async arePacksSpent(): Promise<boolean> {
    for await (const [, bytes] of this.options.store.scan({ prefix: strandedKeys.packs })) {
      const blocks = ifReadable(() => decodePack(bytes, this.chunks))?.blocks;
      const isSpent = blocks?.every(({ changes }) => changes.every((at) => this.isHeld(at)));
      if (isSpent !== true) return false;
    }
    return true;
  }

  private async clear(): Promise<boolean> {
    const { store, log } = this.options;
    // Chunks go last, so that what a stop leaves can still be read.
    for (const prefix of [strandedKeys.packs, strandedKeys.chunks]) {
      for await (const [key] of store.scan({ prefix })) await this.drop(key);
    }
    log.info({}, 'all that the repair set aside is back');
    return true;
  }

  private isHeld(change: Change): boolean {
    const stored = this.options.replica.library.open(subjectOf(change))?.stored;
    return stored?.history.find(change) !== undefined;
  }

  private async drop(key: string): Promise<void> {
    const { store, commit } = this.options;
    commit.touch(key.length);
    store.delete(key);
    if (commit.isBacklogged) await commit.settled();
  }

  private readonly chunks: ChunkSource = (hash) =>
    this.options.replica.ledger.grandMap.get(hash) ??
    this.options.store.get(strandedKeys.chunk(hash));
}
