import type { Patch } from './patch.js';

const JUMP_EVERY = 20;
const BACKSPACE_EVERY = 6;
const LETTERS = 'etaoin shrdlu cmfw';

/** Types into a text, backspaces, and now and then moves to a random place. One seed, one run. */
export class Typist {
  private cursor = 0;

  constructor(
    public length: number,
    private state = 1,
  ) {}

  patches(count: number): Patch[] {
    return Array.from({ length: count }, () => this.next());
  }

  next(): Patch {
    if (this.below(JUMP_EVERY) === 0) this.cursor = this.below(this.length + 1);
    if (this.cursor > 0 && this.below(BACKSPACE_EVERY) === 0) {
      this.length--;
      return [--this.cursor, 1, ''];
    }
    this.length++;
    return [this.cursor++, 0, LETTERS.charAt(this.below(LETTERS.length))];
  }

  /** The MINSTD generator. */
  private below(bound: number): number {
    this.state = (this.state * 48_271) % 2_147_483_647;
    return this.state % bound;
  }
}
