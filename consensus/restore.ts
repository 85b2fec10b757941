import type { Chain } from './chain.js';
import { isStateOf } from './digest.js';
import { type Disk, diskKeys } from './disk.js';
import { SLOTS_PER_CHECKPOINT } from './limits.js';
import { type Decision, readDecision } from './messages.js';
import type { Position } from './position.js';
import type { Promises } from './voter.js';

/** A decision's certificate covers the state after it, so a checkpoint is stable from the start. */
export interface StoredCheckpoint {
  readonly origin: string;
  readonly position: Position;
  readonly decision: Decision;
  readonly state: string;
}

/**
 * Brings a new chain to where it stood, from the checkpoint and the decisions since. It checks
 * digests, and leaves signatures to an audit. It throws if the disk does not hold one whole log,
 * since a replica that started from part of one could vote twice.
 */
export function restore<State, Result>(chain: Chain<State, Result>, disk: Disk): void {
  try {
    restoreCheckpoint(chain, disk);
    replay(chain, disk);
    checkNothingFollows(chain.position.slot, disk);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`the stored log is unusable after slot ${chain.position.slot}: ${reason}`, {
      cause,
    });
  }
}

function restoreCheckpoint<State, Result>(chain: Chain<State, Result>, disk: Disk): void {
  const stored = disk.load(diskKeys.checkpoint) as StoredCheckpoint | undefined;
  if (stored === undefined) return;
  const { origin, position, decision, state } = stored;
  if (origin !== chain.origin) throw new Error("the checkpoint is another log's");
  if (!isStateOf(decision.batch, state)) throw new Error('the checkpoint is not the signed state');
  chain.moveTo(position, JSON.parse(state) as State);
}

function replay<State, Result>(chain: Chain<State, Result>, disk: Disk): void {
  for (let slot = chain.position.slot + 1; ; slot++) {
    const text = disk.read(diskKeys.decision(slot));
    if (text === undefined) return;
    const decision = readDecision(text);
    if (decision.slot !== slot) throw new Error(`slot ${slot} holds another slot's decision`);
    chain.checkBatch(decision.batch, 'diverged');
    chain.append(decision);
  }
}

/** A checkpoint is written in every interval, so a gap cannot be longer than one. */
function checkNothingFollows(last: number, disk: Disk): void {
  for (let slot = last + 2; slot <= last + SLOTS_PER_CHECKPOINT; slot++) {
    if (disk.read(diskKeys.decision(slot)) !== undefined) throw new Error('a decision is missing');
  }
  const promises = disk.load(diskKeys.promises) as Promises | undefined;
  if (promises && promises.slot > last + 1)
    throw new Error(`it has votes in slot ${promises.slot}`);
}
