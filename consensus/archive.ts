import type { Chain } from './chain.js';
import { encodeState } from './digest.js';
import { type Disk, diskKeys } from './disk.js';
import type { Decided } from './effects.js';
import { DECISIONS_PER_PAGE_MAX, PAGE_LENGTH, SLOTS_PER_CHECKPOINT } from './limits.js';
import type { Checkpoint, Decision } from './messages.js';
import { isCheckpoint } from './position.js';
import type { StoredCheckpoint } from './restore.js';

/** A start replays the decisions since, each at a cost that grows with the state. */
const SLOTS_PER_STORED_STATE = 8;

/** Keeps a chain on disk: each decision with its certificate, and the latest checkpoint. */
export class Archive<State, Result> {
  private decided: Decided<State, Result>[] = [];

  constructor(
    private readonly chain: Chain<State, Result>,
    private readonly disk: Disk,
    private readonly prunes: boolean,
  ) {}

  decision(slot: number): Decision | undefined {
    return this.disk.load(diskKeys.decision(slot)) as Decision | undefined;
  }

  /** Takes a checked decision for the next slot. */
  append(decision: Decision): void {
    const { epoch } = this.chain.position;
    this.decided.push(this.chain.append(decision));
    this.disk.save(diskKeys.decision(decision.slot), decision);
    this.keepHandover(epoch, decision);
    if (isCheckpoint(decision.slot)) {
      this.saveCheckpoint(decision);
      // The last interval stays, so that a peer that is a little behind needs no checkpoint.
      this.prune(decision.slot - SLOTS_PER_CHECKPOINT);
    } else if (!this.prunes && decision.slot % SLOTS_PER_STORED_STATE === 0) {
      this.saveCheckpoint(decision);
    }
  }

  skipTo(checkpoint: Checkpoint): void {
    const { slot, epoch } = this.chain.position;
    this.decided.push(this.chain.skipTo(checkpoint));
    const { handovers, decision } = checkpoint;
    const changes = [...handovers, decision].filter(({ batch }) => batch.voters !== null);
    changes.forEach((handover, index) => this.keepHandover(epoch + index, handover));
    this.prune(slot);
    this.prune(slot - SLOTS_PER_CHECKPOINT);
    this.saveCheckpoint(decision);
  }

  /** What was appended or skipped to since the last call. */
  takeDecided(): Decided<State, Result>[] {
    return this.decided.splice(0);
  }

  /** The decisions that follow a slot, up to `last`. It is empty if the first of them is pruned. */
  pageAfter(slot: number, last: number): Decision[] {
    const page: Decision[] = [];
    for (let length = 0; length < PAGE_LENGTH && page.length < DECISIONS_PER_PAGE_MAX;) {
      const next = slot + page.length + 1;
      const text = next > last ? undefined : this.disk.read(diskKeys.decision(next));
      if (text === undefined) break;
      page.push(JSON.parse(text) as Decision);
      length += text.length;
    }
    return page;
  }

  /** The latest checkpoint, with what a replica in that epoch needs to trust it. */
  checkpointFor(epoch: number): Checkpoint | undefined {
    const stored = this.disk.load(diskKeys.checkpoint) as StoredCheckpoint | undefined;
    if (stored === undefined) return undefined;
    const { decision, state } = stored;
    const handovers: Decision[] = [];
    for (let at = epoch; ; at++) {
      const handover = this.disk.load(diskKeys.handover(at)) as Decision | undefined;
      if (handover === undefined || handover.slot >= decision.slot) break;
      handovers.push(handover);
    }
    return { type: 'checkpoint', epoch, handovers, decision, state };
  }

  private saveCheckpoint(decision: Decision): void {
    const { origin, position, state } = this.chain;
    const stored: StoredCheckpoint = { origin, position, decision, state: encodeState(state) };
    this.disk.save(diskKeys.checkpoint, stored);
  }

  private keepHandover(epoch: number, decision: Decision): void {
    if (decision.batch.voters !== null) this.disk.save(diskKeys.handover(epoch), decision);
  }

  /** Deletes one interval of decisions, ending at `last`. */
  private prune(last: number): void {
    if (!this.prunes) return;
    for (let slot = last; slot > Math.max(0, last - SLOTS_PER_CHECKPOINT); slot--) {
      this.disk.save(diskKeys.decision(slot), undefined);
    }
  }
}
