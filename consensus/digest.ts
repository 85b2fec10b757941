import { createHash } from 'node:crypto';
import type { Batch } from './messages.js';

export function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export function digestOfBatch({ previous, view, requests, state, voters }: Batch): string {
  return digestOf(JSON.stringify([previous, view, requests, state, voters]));
}

/** Half a surrogate pair hashes as U+FFFD does, so a text that has one could pass for another. */
export function isStateOf(batch: Batch, text: string): boolean {
  return !/\p{Surrogate}/u.test(text) && digestOf(text) === batch.state;
}

/** JSON with sorted keys, so that equal states have one text however they were built. */
export function encodeState(state: unknown): string {
  return JSON.stringify(state, (_, value: unknown) => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}
