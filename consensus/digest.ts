import { createHash } from 'node:crypto';
import type { Batch } from './messages.js';

export function digestOf(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}

export function digestOfBatch({ previous, view, requests, state, voters }: Batch): string {
  return digestOf(JSON.stringify([previous, view, requests, state, voters]));
}

/** JSON with sorted keys, so that equal states have one text however they were built. */
export function encodeState(state: unknown): string {
  return JSON.stringify(state, (_, value: unknown) => {
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}
