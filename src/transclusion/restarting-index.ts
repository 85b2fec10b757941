import type { Work } from '../content/work.js';
import type { ChunkSource } from '../ledger/chunks.js';
import type { StagedStore } from '../storage/staged-store.js';
import { indexKeys } from './keys.js';
import { encodeLayout, namesIn } from './layout.js';
import { type Progress, TextIndex } from './text-index.js';

/**
 * An index that also takes texts with no history, each state of which comes as a work of its own.
 * Such a text is cut anew, and keeps the tiles that come out the same.
 */
export class RestartingIndex extends TextIndex {
  private readonly begun = new WeakSet<Work>();

  constructor(
    private readonly layouts: StagedStore,
    chunks: ChunkSource,
    touch: (bytes: number) => void,
    private readonly lacksHistory: (id: number) => boolean,
  ) {
    super(layouts, chunks, touch);
  }

  override step(id: number, work: Work): Progress {
    if (this.lacksHistory(id) && !this.begun.has(work)) {
      this.begun.add(work);
      this.restart(id);
    }
    return super.step(id, work);
  }

  private restart(id: number): void {
    const before = this.layoutOf(id);
    if (before === undefined) return;
    const retired = [...new Set([...namesIn(before.stretches), ...before.retired])];
    this.layouts.put(indexKeys.layout(id), encodeLayout({ ...before, stretches: [], retired }));
  }
}
