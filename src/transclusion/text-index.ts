import type { Work } from '../content/work.js';
import type { WorkView } from '../content/work-view.js';
import { ByteReader, ByteWriter } from '../ledger/bytes.js';
import type { ChunkSource } from '../ledger/chunks.js';
import type { StagedStore } from '../storage/staged-store.js';
import { contentsIn, keyOfContent, mayHaveOtherContents } from './contents.js';
import { IndexedText } from './indexed-text.js';
import { idIn, indexKeys } from './keys.js';
import { decodeLayout, encodeLayout, type Layout, namesIn } from './layout.js';
import { Postings } from './postings.js';
import { type Tile, Tiles } from './tiles.js';
import { retile } from './tiling.js';

const RELEASED_PER_STEP = 12;
const NOTHING = new Uint8Array(0);

/** What one step of indexing did to a work. */
export interface Progress {
  readonly gained: readonly Tile[];
  /** The keys of the contents that it did not have before. */
  readonly contents: readonly number[];
}

/**
 * The index of shared text. It follows the works at a distance: a revised work is marked as pending
 * in the flush that holds the revision, and is indexed later. Each step leaves the store whole.
 */
export class TextIndex {
  readonly tiles: Tiles;
  /** From the key of each content to the ids of its holders. */
  readonly contents: Postings;
  private readonly pending = new Set<number>();

  constructor(
    private readonly store: StagedStore,
    chunks: ChunkSource,
    private readonly touch: (bytes: number) => void,
  ) {
    this.tiles = new Tiles(store, chunks, touch);
    this.contents = new Postings(store, indexKeys.contents, touch);
  }

  get postings(): Postings[] {
    return [this.tiles.fingerprints, this.tiles.holders, this.contents];
  }

  get pendingIds(): ReadonlySet<number> {
    return this.pending;
  }

  /** Reads which works an earlier run left pending. */
  async resume(): Promise<void> {
    for await (const [key] of this.store.scan({ prefix: indexKeys.pendings })) {
      this.pending.add(idIn(key));
    }
  }

  noteRevised(id: number): void {
    if (this.pending.has(id)) return;
    this.pending.add(id);
    this.store.put(indexKeys.pending(id), NOTHING);
  }

  /** Leaves a pending work out until its next revision, or the next start. */
  skip(id: number): void {
    this.pending.delete(id);
  }

  /** Call it before each flush. */
  stage(): void {
    for (const postings of this.postings) postings.stage();
  }

  layoutOf(id: number): Layout | undefined {
    const bytes = this.store.get(indexKeys.layout(id));
    return bytes && decodeLayout(bytes);
  }

  /** The text of a work as it was when it was last indexed to the end. */
  textOf(id: number): IndexedText {
    return new IndexedText(this.tiles, this.layoutOf(id));
  }

  /** Indexes a bounded part of what is new in a pending work. After the last, it is not pending. */
  step(id: number, work: Work): Progress {
    const view = work.view();
    const before = this.layoutOf(id);
    const { stretches, cut } = retile(view, before);
    const held = new Set([...namesIn(before?.stretches ?? []), ...(before?.retired ?? [])]);
    const used = new Set(namesIn(stretches));
    const retired = [...held].filter((name) => !used.has(name));
    // Until all is cut, a retired tile may come back.
    const isCut = stretches.every(({ tile }) => tile !== undefined);
    const released = isCut ? retired.splice(0, RELEASED_PER_STEP) : [];
    const fresh = cut.filter(({ name }) => !held.has(name));
    const gained = [...new Map(fresh.map((tile) => [tile.name, tile])).values()];
    this.tiles.exchange(id, released, gained);

    const isDone = isCut && retired.length === 0;
    const contents = mayHaveOtherContents(view, before) ? this.updateContents(id, view) : [];
    const revision = work.history.length - 1;
    const layout = encodeLayout({ revision, stretches, retired, passages: view.passages });
    this.store.put(indexKeys.layout(id), layout);
    this.touch(layout.length);
    if (isDone) {
      this.pending.delete(id);
      this.store.delete(indexKeys.pending(id));
    }
    return { gained, contents };
  }

  /** The keys of a work's elements, and of the works that it quotes. */
  contentsOf(id: number): number[] {
    const bytes = this.store.get(indexKeys.held(id));
    const input = bytes && new ByteReader(bytes);
    return input?.list(() => input.uint()) ?? [];
  }

  /** Returns the keys that are new. */
  private updateContents(id: number, view: WorkView): number[] {
    const had = new Set(this.contentsOf(id));
    const has = new Set(Array.from(contentsIn(view), keyOfContent));
    const gained = [...has].filter((key) => !had.has(key));
    const changed = [...gained, ...[...had].filter((key) => !has.has(key))];
    if (changed.length === 0) return [];
    for (const key of changed) this.contents.toggle(key, id);
    const out = new ByteWriter();
    if (has.size === 0) this.store.delete(indexKeys.held(id));
    else this.store.put(indexKeys.held(id), out.list([...has], (key) => out.uint(key)).finish());
    return gained;
  }
}
