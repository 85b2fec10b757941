// Loaded into a node with `--import`, to make its real LevelDB slow or full from outside.
import { existsSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { Level } from 'level';

const { DISK_DELAY_MS, DISK_FULL_IF_EXISTS } = process.env;
const write = Level.prototype._batch;

Level.prototype._batch = async function (...args) {
  if (DISK_FULL_IF_EXISTS && existsSync(DISK_FULL_IF_EXISTS)) {
    throw new Error('No space left on device');
  }
  if (DISK_DELAY_MS) {
    await delay(Number(DISK_DELAY_MS));
    // Buffers are freed after a collection, so it takes two to see only what is live.
    globalThis.gc();
    globalThis.gc();
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    process.stderr.write(`${JSON.stringify({ liveBytes: heapUsed + arrayBuffers })}\n`);
  }
  return write.apply(this, args);
};
