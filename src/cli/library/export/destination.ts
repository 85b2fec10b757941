import { randomUUID } from 'node:crypto';
import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { reasonOf } from '../skips.js';

/** The folder of an export. Nothing is written through a link in it. */
export class Destination {
  constructor(
    private readonly root: string,
    private readonly replaces: boolean,
  ) {
    try {
      mkdirSync(root, { recursive: true });
    } catch (error) {
      throw new Error(`cannot make the folder ${root}: ${reasonOf(error)}`, { cause: error });
    }
  }

  pathOf(names: readonly string[]): string {
    return join(this.root, ...names);
  }

  write(names: readonly string[], bytes: Buffer): void {
    this.makeFolders(names.slice(0, -1));
    const path = this.pathOf(names);
    const there = lstatSync(path, { throwIfNoEntry: false });
    if (there !== undefined) {
      if (!there.isFile()) throw new Error('a link, or something else that is no file, is there');
      if (there.size === bytes.length && readFileSync(path).equals(bytes)) return;
      if (!this.replaces) throw new Error('a different file is there; --force replaces it');
    }
    // An interruption must leave no half of a file under its name.
    const draft = join(dirname(path), `.xudanu-${randomUUID()}`);
    try {
      writeFileSync(draft, bytes, { flag: 'wx', mode: there?.mode });
      renameSync(draft, path);
    } catch (error) {
      rmSync(draft, { force: true });
      throw error;
    }
  }

  private makeFolders(names: readonly string[]): void {
    let path = this.root;
    for (const name of names) {
      path = join(path, name);
      const there = lstatSync(path, { throwIfNoEntry: false });
      if (there === undefined) mkdirSync(path);
      else if (!there.isDirectory()) throw new Error(`${path} is a link or a file, not a folder`);
    }
  }
}
