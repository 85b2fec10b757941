import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { KiB } from '../../src/runtime/limits.js';
import type { NodeProcess } from './node-process.js';

const HAS_PROC = existsSync('/proc/self/status');
const SAMPLE_MS = 250;
const BYTES_PER_MB = 1e6;

export async function residentMB(node: NodeProcess): Promise<number> {
  if (HAS_PROC) return statusMB(node, 'VmRSS');
  const metrics = await (await fetch(`${node.url}/metrics`)).text();
  return numberIn(metrics, /^process_resident_memory_bytes (\d+)$/m) / BYTES_PER_MB;
}

/** Waits for some work. Gives the node's peak since it started, or without /proc, meanwhile. */
export async function peakMBAfter(node: NodeProcess, work: Promise<unknown>): Promise<number> {
  if (HAS_PROC) return work.then(() => statusMB(node, 'VmHWM'));
  const ended = work.then(() => true);
  let peak = 0;
  while (!(await Promise.race([ended, pause(SAMPLE_MS, false)]))) {
    peak = Math.max(peak, await residentMB(node));
  }
  return Math.max(peak, await residentMB(node));
}

function statusMB({ pid }: NodeProcess, field: 'VmRSS' | 'VmHWM'): number {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  return (numberIn(status, new RegExp(`^${field}:\\s*(\\d+) kB$`, 'm')) * KiB) / BYTES_PER_MB;
}

function numberIn(text: string, pattern: RegExp): number {
  const digits = pattern.exec(text)?.[1];
  assert(digits !== undefined, `nothing matches ${pattern.source}`);
  return Number(digits);
}
