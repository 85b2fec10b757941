import type { Verdict } from '../../federation/operator.js';
import type { Bounded } from '../../node/bounded.js';
import type { Page } from '../../node/catalog.js';
import type { HistoryEntry } from '../../node/subject-reader.js';
import { RESULTS_MAX } from '../../runtime/limits.js';
import type { Result } from '../protocol/results.js';
import { PUBLIC_CLUB } from '../protocol/shapes.js';

export const VOID = { type: 'void' } as const;

export function humber(value: number): Result<'humber'> {
  return { type: 'humber', value };
}

/** The field of a result that a limit has cut. */
export function truncation({ isCut }: Bounded<unknown>): { truncated?: true } {
  return isCut ? { truncated: true } : {};
}

export function pageOf({ limit, after }: { limit?: number | null; after?: number | null }): Page {
  return { limit: Math.min(limit ?? RESULTS_MAX, RESULTS_MAX), after: after ?? undefined };
}

export function creditTo(node_id: string): { node_id: string; author: number } {
  return { node_id, author: PUBLIC_CLUB };
}

export function history(entries: readonly HistoryEntry[]): Result<'history'> {
  const value = entries.map(({ revision, version, parents, node, time }) => {
    return { revision, version, parents: [...parents], ...creditTo(node), time };
  });
  return { type: 'history', value };
}

export function verdictOf({ state, message, proposal }: Verdict): Result<'verdict'>['value'] {
  return { state, message, proposal_id: proposal };
}

export function verdict(given: Verdict): Result<'verdict'> {
  return { type: 'verdict', value: verdictOf(given) };
}
