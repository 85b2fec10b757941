import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** The supervisor gives each benchmark a temporary directory of its own, and removes it whole. */
export function scratchFolder(): string {
  return mkdtempSync(join(tmpdir(), 'xudanu-bench-'));
}
