import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { checkFileSize } from '../../../importing/size.js';

/** Neither follows a link nor waits on a pipe, whatever has become of the path since it was seen. */
export const PLAINLY = constants.O_NOFOLLOW | constants.O_NONBLOCK;

export function readBytes(path: Buffer): Buffer {
  const file = openSync(path, constants.O_RDONLY | PLAINLY);
  try {
    const stats = fstatSync(file);
    if (!stats.isFile()) throw new Error('it is not a plain file');
    checkFileSize(stats.size);
    return readFileSync(file);
  } finally {
    closeSync(file);
  }
}
