// Finds the files to import. Paths are bytes, because a name need not be UTF-8.
import { isUtf8 } from 'node:buffer';
import { existsSync, lstatSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { basename, dirname, join, sep } from 'node:path';
import { tokenFileIn } from '../../../storage/data-directory.js';
import { reasonOf, type Skips } from '../skips.js';

const IGNORED = /^(\..*|CVS|_darcs|__MACOSX|Thumbs\.db|desktop\.ini)$/s;
const SEPARATOR = Buffer.from(sep);

export interface Source {
  /** The path as the user would write it. */
  readonly shown: string;
  /** With no symbolic link in it. */
  readonly path: Buffer;
  readonly folder: Buffer;
  /** Tells it from the others of its folder, and stays the same in a copy. */
  readonly name: string;
  readonly size: number;
}

export interface Found {
  readonly sources: Source[];
  /** The folders that were named. */
  readonly folders: Buffer[];
  /** Those, and the folders of the files that were named. */
  readonly roots: Buffer[];
}

export function within(folder: Buffer, name: Buffer | string): Buffer {
  const separator = folder.at(-1) === SEPARATOR[0] ? [] : [SEPARATOR];
  return Buffer.concat([folder, ...separator, Buffer.from(name)]);
}

export function isUnder(roots: readonly Buffer[], path: Buffer): boolean {
  return roots.some((root) => {
    const prefix = within(root, '');
    return path.equals(root) || path.subarray(0, prefix.length).equals(prefix);
  });
}

export function realPathOf(path: Buffer | string): Buffer {
  return realpathSync.native(path, 'buffer');
}

/** A path as a map's key. No two paths have the same. */
export function keyOf(path: Buffer): string {
  return path.toString('latin1');
}

export function parentOf(path: Buffer): Buffer {
  return Buffer.from(dirname(keyOf(path)), 'latin1');
}

/** A mistyped path is refused before anything is imported. */
export function findSources(paths: readonly string[], skips: Skips): Found {
  const named = paths.map((shown) => {
    try {
      const path = realPathOf(shown);
      return { shown, path, stats: statSync(path) };
    } catch (error) {
      throw new Error(`cannot import ${shown}: ${reasonOf(error)}`, { cause: error });
    }
  });
  const folders = named.filter(({ stats }) => stats.isDirectory()).map(({ path }) => path);
  const walk = new Walk(folders, skips);
  for (const { shown, path, stats } of named) walk.visit(shown, path, stats);
  const parents = named.filter(({ stats }) => stats.isFile()).map(({ path }) => parentOf(path));
  const roots = new Map([...folders, ...parents].map((root) => [keyOf(root), root]));
  return { sources: walk.sources, folders, roots: [...roots.values()] };
}

class Walk {
  readonly sources: Source[] = [];
  private readonly seen = new Set<string>();

  constructor(
    private readonly roots: readonly Buffer[],
    private readonly skips: Skips,
  ) {}

  visit(shown: string, path: Buffer, known?: Stats): void {
    if (this.seen.has(keyOf(path))) return;
    this.seen.add(keyOf(path));
    try {
      const stats = known ?? lstatSync(path);
      if (stats.isDirectory()) this.enter(shown, path, known !== undefined);
      else if (stats.isSymbolicLink()) this.checkLink(path);
      else if (stats.isFile()) this.add(shown, path, stats.size);
      else throw new Error('it is a pipe, socket or device, not a file');
    } catch (error) {
      this.skips.addFailure(shown, error);
    }
  }

  private enter(shown: string, folder: Buffer, isNamed: boolean): void {
    // `import .` beside ./data must not publish the node's secrets.
    if (existsSync(within(folder, tokenFileIn('')))) {
      if (isNamed) throw new Error("it is a node's data directory");
      return;
    }
    const names = readdirSync(folder, 'buffer').sort((a, b) => a.compare(b));
    for (const name of names) {
      if (IGNORED.test(name.toString())) continue;
      this.visit(join(shown, name.toString()), within(folder, name));
    }
  }

  /** None is followed: what lies inside is reached anyway, and the rest was not asked for. */
  private checkLink(path: Buffer): void {
    if (isUnder(this.roots, realPathOf(path))) return;
    throw new Error('it is a link that leads outside; name it to import it');
  }

  private add(shown: string, path: Buffer, size: number): void {
    const folder = parentOf(path);
    const name = Buffer.from(basename(keyOf(path)), 'latin1');
    this.sources.push({ shown, path, folder, name: stableName(folder, name), size });
  }
}

function stableName(folder: Buffer, bytes: Buffer): string {
  // No real name holds a slash.
  if (!isUtf8(bytes)) return `/${bytes.toString('hex')}`;
  const name = bytes.toString();
  // A copy to another system may compose the accents, or take them apart.
  const composed = name.normalize('NFC');
  if (composed === name) return name;
  const twin = lstatSync(within(folder, composed), { throwIfNoEntry: false });
  return twin === undefined || twin.ino === lstatSync(within(folder, bytes)).ino ? composed : name;
}
