import type { Place } from '../../content/records/bodies.js';
import type { Mount } from '../../content/records/shapes.js';
import type { Hash } from '../../ledger/hash.js';
import type { StagedStore } from '../../storage/staged-store.js';
import { digestOf, nameSpelled, PUBLISHING_PREFIX, spelled, Table, Tally } from './table.js';

export type PathPlace = Extract<Place, { type: 'path' }>;

export interface TreePath {
  readonly tree: string;
  readonly path: string;
}

/** Finds the paths of a tree, and those that point at a document or a work. */
export class TreeIndex {
  private readonly mounts: Table<Mount>;
  private readonly counts: Tally;
  private readonly paths: Table<TreePath>;

  constructor(store: StagedStore) {
    this.mounts = new Table(store, `${PUBLISHING_PREFIX}mount/`);
    this.counts = new Tally(store, `${PUBLISHING_PREFIX}tree/`);
    this.paths = new Table(store, `${PUBLISHING_PREFIX}path/`);
  }

  at({ owner, tree, path }: Omit<PathPlace, 'type'>): Mount | undefined {
    return this.mounts.get(digestOf(owner, tree) + path);
  }

  pathCount(owner: Hash, tree: string): number {
    return this.counts.count(`${owner}/${spelled(tree)}`);
  }

  /** By name. */
  async treesOf(owner: Hash): Promise<{ name: string; count: number }[]> {
    const trees = [];
    for await (const [key, count] of this.counts.entries(`${owner}/`)) {
      trees.push({ name: nameSpelled(key.slice(owner.length + 1)), count });
    }
    return trees;
  }

  /** The paths that start with `path` and follow `after`, ascending. */
  async *from(
    { owner, tree, path }: Omit<PathPlace, 'type'>,
    after: string | undefined,
  ): AsyncGenerator<[path: string, mount: Mount]> {
    const root = digestOf(owner, tree);
    const last = after === undefined || after < path ? undefined : root + after;
    for await (const [key, mount] of this.mounts.entries(root + path, last)) {
      yield [key.slice(root.length), mount];
    }
  }

  /** By tree, and then by path. */
  pathsTo(owner: Hash, target: Mount, limit: number): Promise<TreePath[]> {
    return this.paths.values(targetKey(owner, target), limit);
  }

  set(place: PathPlace, mount: Mount | undefined): void {
    const { owner, tree, path } = place;
    const before = this.at(place);
    const link = (target: Mount | undefined, value: TreePath | undefined): void => {
      if (target === undefined || target.documentId === null) return;
      this.paths.set(targetKey(owner, target) + spelled(tree) + path, value);
    };
    link(before, undefined);
    link(mount, { tree, path });
    this.mounts.set(digestOf(owner, tree) + path, mount);
    const growth = Number(mount !== undefined) - Number(before !== undefined);
    if (growth !== 0) this.counts.add(`${owner}/${spelled(tree)}`, growth);
  }
}

function targetKey(owner: Hash, { work, documentId }: Mount): string {
  return `${digestOf(owner, work ?? documentId ?? '')}/`;
}
