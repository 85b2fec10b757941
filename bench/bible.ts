import { spawnSync } from 'node:child_process';
import { MiB } from '../src/runtime/limits.js';

export const NO_BIBLE = "skipped: install Debian's bible-kjv";

/** The 1,189 chapters of the King James Bible, each under its title; none without `bible`. */
export function readChapters(): string[] {
  const whole = ['-l100000', 'gen1:1-rev22:21'];
  const { error, stdout } = spawnSync('bible', whole, { encoding: 'utf8', maxBuffer: 16 * MiB });
  if (error !== undefined) return [];
  return stdout.trim().split(/\n\n(?=\S)/);
}
