import { getSystemErrorMap } from 'node:util';
import { messageOf } from '../../runtime/log.js';
import { CallError } from '../port.js';
import { RefusedCall } from '../remote-node.js';
import type { Output } from './output.js';

export interface Skip {
  readonly path: string;
  readonly reason: string;
}

/** The files that a command had to leave out while it went on with the rest. */
export class Skips {
  readonly all: Skip[] = [];

  constructor(private readonly output: Output) {}

  add(path: string, reason: string): void {
    this.all.push({ path, reason });
    this.output.note(`skipped ${path}: ${reason}`);
  }

  /** Throws an error that every other file would meet too, as when the node is gone. */
  addFailure(path: string, error: unknown): void {
    if (error instanceof CallError && !(error instanceof RefusedCall)) throw error;
    this.add(path, reasonOf(error));
  }

  /** Makes the exit code tell. */
  failIfAny(): void {
    const { length } = this.all;
    if (length > 0)
      throw new Error(`${length} ${length === 1 ? 'file was' : 'files were'} skipped`);
  }
}

/** Of a system error, only the cause: its message repeats the path. */
export function reasonOf(error: unknown): string {
  const errno = error instanceof Error && (error as NodeJS.ErrnoException).errno;
  return (typeof errno === 'number' && getSystemErrorMap().get(errno)?.[1]) || messageOf(error);
}
