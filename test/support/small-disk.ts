import { spawnSync } from 'node:child_process';
import { closeSync, openSync, rmSync, statfsSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from './folders.js';

const PAGE = Buffer.alloc(4096, 1);

/** A real file system of a few MiB, which a test may fill. */
export class SmallDisk {
  private constructor(
    readonly path,
    private readonly size,
  ) {}

  /** Skips the test where no tmpfs can be mounted, which takes Linux and root. */
  static mount({ skip }, size) {
    const path = scratchFolder();
    const { status } = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${size}`, 'tmpfs', path]);
    if (status !== 0) skip('this machine does not let a test mount a tmpfs');
    onTestFinished(() => void spawnSync('umount', ['--lazy', path]));
    return new SmallDisk(path, size);
  }

  get free() {
    const { bavail, bsize } = statfsSync(this.path);
    return bavail * bsize;
  }

  /** As another program would. It never writes more than the disk was made to hold. */
  fill(leaving = 0) {
    const file = openSync(join(this.path, 'ballast'), 'a');
    try {
      for (let at = 0; at < this.size && this.free > leaving; at += PAGE.length) {
        writeSync(file, PAGE);
      }
    } catch (error) {
      if (error.code !== 'ENOSPC') throw error;
    } finally {
      closeSync(file);
    }
  }

  relieve() {
    rmSync(join(this.path, 'ballast'));
  }
}
