import { fillsSince } from '../content/fills.js';
import type { Range } from '../content/weave/stretches.js';
import type { Hash } from '../ledger/hash.js';
import type { GroupCommit } from '../storage/group-commit.js';
import { Audiences } from './audiences.js';
import type { StoredText } from './stored-work.js';
import type { Texts } from './texts.js';

export type FillEvent = { readonly subject: Hash } & (
  | { readonly type: 'range'; readonly region: readonly Range[] }
  | { readonly type: 'element'; readonly id: number }
  | { readonly type: 'done'; readonly revision: number }
);

/** Tells those who watch a work, an edition or a placeholder of content that fills it. */
export class FillEvents {
  private readonly audiences: Audiences<number, FillEvent>;
  /** For each work that may be of interest, its first revision since the last flush. */
  private readonly revised = new Map<number, number>();

  constructor(
    private readonly texts: Texts,
    commit: GroupCommit,
  ) {
    this.audiences = new Audiences(commit);
  }

  /** The id need not be known yet. Returns what ends the subscription. */
  subscribe(id: number, listener: (event: FillEvent) => void): () => void {
    // What happened before this call is no news to the new listener.
    this.announce();
    return this.audiences.subscribe(id, listener);
  }

  noteRevised(id: number, { work }: StoredText, revision: number): void {
    if (this.audiences.isEmpty || this.revised.has(id)) return;
    if (this.audiences.has(id) || work.hasHadElements) this.revised.set(id, revision);
  }

  /** Call it before each flush. */
  announce(): void {
    for (const [id, first] of this.revised) {
      const { work, lastRevision, subject } = this.texts.peek(id);
      const { region, placeHolders, isComplete } = fillsSince(work.view(), first);
      if (region.length > 0) this.audiences.tell(id, { type: 'range', subject, region });
      for (const filled of placeHolders) {
        for (const topic of new Set([id, filled]))
          this.audiences.tell(topic, { type: 'element', subject, id: filled });
      }
      if (isComplete) this.audiences.tell(id, { type: 'done', subject, revision: lastRevision });
    }
    this.revised.clear();
  }
}
