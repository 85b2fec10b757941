// Loaded into a node with `--import`, to make its real LevelDB slow or failing from outside.
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { Level } from 'level';

const { DISK_DELAY_MS, DISK_ERROR_FILE } = process.env;

function hooked(write) {
  return async function (...args) {
    if (DISK_ERROR_FILE && existsSync(DISK_ERROR_FILE)) {
      throw new Error(readFileSync(DISK_ERROR_FILE, 'utf8'));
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
}

// LevelDB is written to in two ways.
const { _batch: batch, _chainedBatch: newChain } = Level.prototype;
Level.prototype._batch = hooked(batch);
Level.prototype._chainedBatch = function () {
  const chain = newChain.call(this);
  chain._write = hooked(chain._write);
  return chain;
};
