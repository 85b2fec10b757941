import { isDeepStrictEqual } from 'node:util';
import { indexAfter } from '../content/code-points.js';
import type { Work } from '../content/work.js';
import { scramble } from '../ledger/chunks.js';
import { contentsIn, keyOfContent } from './contents.js';
import { type Layout, namesIn } from './layout.js';
import type { Postings } from './postings.js';
import type { TextIndex } from './text-index.js';
import { OVERLAP_LENGTH } from './tiling.js';

const HALF = 2 ** 32;

/** Stands for a set of pairs, which need not fit in memory. Toggling one twice undoes it. */
class Checksum {
  private sum = 0;

  toggle(key: number, value: number): void {
    this.sum ^= scramble(key + scramble((value % HALF) + scramble(Math.floor(value / HALF))));
  }

  matches(postings: Postings): boolean {
    const stored = new Checksum();
    postings.each((key, value) => stored.toggle(key, value));
    return stored.sum === this.sum;
  }
}

/**
 * Checks what an index says against the works, since where it cuts them depends on their history.
 * Give it every work and stored edition, and then finish. Each step throws at the first fault.
 */
export class TextAudit {
  private readonly holders = new Checksum();
  private readonly contents = new Checksum();

  constructor(private readonly index: TextIndex) {}

  check(id: number, work: Work): void {
    const layout = this.index.layoutOf(id);
    if (layout !== undefined) this.count(id, layout);
    if (this.index.pendingIds.has(id)) return;
    expect(layout?.revision === work.history.length - 1, 'its revision');
    const view = work.view();
    const keys = new Set(Array.from(contentsIn(view), keyOfContent));
    expect(isDeepStrictEqual(new Set(this.index.contentsOf(id)), keys), 'its elements');

    const { weave } = view.parts.woven;
    const text = view.text();
    let index = 0;
    this.index.textOf(id).placed.forEach(({ name, start, end }, number) => {
      const { ownText, overlap } = this.index.tiles.named(name);
      const next = indexAfter(text, index, end - start);
      const follows = text.slice(next, indexAfter(text, next, OVERLAP_LENGTH));
      expect(ownText === text.slice(index, next) && overlap === follows, `its text at ${start}`);
      const first = weave.characterAt(view.lens(), start);
      expect(layout?.stretches[number]?.first === first, `its character at ${start}`);
      index = next;
    });
    expect(index === text.length, 'its length');
  }

  finish(): void {
    const { tiles, contents } = this.index;
    const fingerprints = new Checksum();
    for (let number = 0; number < tiles.numberBound; number++) {
      for (const key of tiles.numbered(number)?.fingerprints() ?? [])
        fingerprints.toggle(key, number);
    }
    expect(fingerprints.matches(tiles.fingerprints), 'the fingerprints');
    expect(this.holders.matches(tiles.holders), 'who holds which text');
    expect(this.contents.matches(contents), 'who holds which element');
  }

  private count(id: number, { stretches, retired }: Layout): void {
    for (const name of new Set([...namesIn(stretches), ...retired])) {
      this.holders.toggle(scramble(this.index.tiles.numberOf(name)), id);
    }
    for (const key of this.index.contentsOf(id)) this.contents.toggle(key, id);
  }
}

function expect(holds: boolean, what: string): void {
  if (!holds) throw new Error(`the ledger disagrees on ${what}`);
}
