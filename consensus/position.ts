import { digestOfBatch } from './digest.js';
import { SLOTS_PER_CHECKPOINT } from './limits.js';
import type { Decision } from './messages.js';

/** Where a log stands: its last decision, and all that follows from it for the next slot. */
export interface Position {
  /** 0 before any decision. */
  readonly slot: number;
  readonly digest: string;
  /** How many times the voters have changed. */
  readonly epoch: number;
  readonly voters: readonly string[];
  /** The view in which the next slot starts. */
  readonly view: number;
}

export function primaryOf(voters: readonly string[], view: number): string {
  return voters[view % voters.length] ?? '';
}

export function isCheckpoint(slot: number): boolean {
  return slot % SLOTS_PER_CHECKPOINT === 0;
}

/**
 * The next slot starts in the batch's own view. Its certificate's would not do, since replicas can
 * hold certificates of different views for one batch.
 */
export function positionAfter(before: Position, { slot, batch }: Decision): Position {
  const voters = batch.voters ?? before.voters;
  let view = batch.view;
  // A primary that has just worked keeps its place when the list changes under it.
  const kept = voters.indexOf(primaryOf(before.voters, view));
  if (kept >= 0) view += (kept + voters.length - (view % voters.length)) % voters.length;
  // One that is slow on purpose, but never late, lasts only until the next checkpoint.
  if (isCheckpoint(slot)) view++;
  const epoch = before.epoch + (batch.voters === null ? 0 : 1);
  return { slot, digest: digestOfBatch(batch), epoch, voters, view };
}
