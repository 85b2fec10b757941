import { KiB } from '../runtime/limits.js';
import { type Block, headerWeight } from './block.js';
import { type Change, subjectOf, weightOfChange } from './change.js';
import type { Hash } from './hash.js';

/** Loading or making a subject, and storing it, takes as long as a dozen keystrokes in it. */
const SUBJECT_EFFORT = 2 * KiB;
/** Beside its header's weight: a block is hashed, placed, and stored alone until it is sealed. */
const BLOCK_EFFORT = KiB / 2;

/** How long some changes take a peer to apply, as a weight. Its clients wait meanwhile. */
export class Effort {
  private readonly subjects = new Set<Hash>();
  private weight = 0;

  static of(blocks: readonly Block[]): number {
    const effort = new Effort();
    effort.addBlocks(blocks);
    return effort.total;
  }

  get total(): number {
    return this.weight + this.subjects.size * SUBJECT_EFFORT;
  }

  add(change: Change): void {
    this.subjects.add(subjectOf(change));
    this.weight += weightOfChange(change);
  }

  addBlocks(blocks: readonly Block[]): void {
    for (const { seen, changes } of blocks) {
      this.weight += BLOCK_EFFORT + headerWeight(seen.length);
      for (const change of changes) this.add(change);
    }
  }
}
