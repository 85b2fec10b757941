import type { Stats } from 'node:fs';
import { lstat, realpath, stat } from 'node:fs/promises';
import { isAbsolute, join, relative, sep } from 'node:path';
import { messageOf } from '../../runtime/log.js';

const ABSENCES = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG'];

export type Finding = { readonly path: string; readonly stats: Stats } | 'missing' | 'forbidden';

/** The folder that `--static-dir` names. Nothing outside it can be found through it. */
export class StaticFolder {
  private constructor(private readonly path: string) {}

  static async open(path: string): Promise<StaticFolder> {
    const stats = await stat(path).catch((error: unknown) => {
      throw unfit(path, isAbsence(error) ? 'there is no such folder' : messageOf(error));
    });
    if (!stats.isDirectory()) throw unfit(path, 'it is not a folder');
    return new StaticFolder(path);
  }

  async checkApartFrom(dataDir: string): Promise<void> {
    if (!isWithin(await realpath(this.path), await realpath(dataDir))) return;
    throw unfit(this.path, "it holds the data directory, and would give away the node's keys");
  }

  /** Each step is resolved and checked, so the answer says nothing of what lies behind a link. */
  async find(names: readonly string[]): Promise<Finding> {
    let next = this.path;
    try {
      // Resolved each time, so that the folder may be a link that a deployment moves.
      const root = await realpath(next);
      let path = root;
      for (const name of names) {
        next = join(path, name);
        path = await realpath(next);
        if (!isWithin(root, path)) return 'forbidden';
      }
      return { path, stats: await stat(path) };
    } catch (error) {
      const isBrokenLink = await lstat(next).then(
        (stats) => stats.isSymbolicLink(),
        () => false,
      );
      return isAbsence(error) && !isBrokenLink ? 'missing' : 'forbidden';
    }
  }
}

function unfit(path: string, why: string): Error {
  return new Error(`cannot serve --static-dir ${path}: ${why}`);
}

function isWithin(root: string, path: string): boolean {
  const route = relative(root, path);
  return route.split(sep)[0] !== '..' && !isAbsolute(route);
}

function isAbsence(error: unknown): boolean {
  return ABSENCES.includes((error as NodeJS.ErrnoException).code ?? '');
}
