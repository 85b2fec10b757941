import type { Verdict } from '../../federation/operator.js';
import type { Bounded } from '../../node/bounded.js';
import type { Page } from '../../node/catalog.js';
import type { Byline } from '../../node/credits.js';
import type { HistoryEntry } from '../../node/subject-reader.js';
import { RESULTS_MAX } from '../../runtime/limits.js';
import type { Steps } from '../../transclusion/steps.js';
import type { Result } from '../protocol/results.js';
import type { Caller } from './handlers.js';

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

export function creditTo({ node }: Caller, byline: Byline): { node_id: string; author: number } {
  return { node_id: byline.node, author: node.access.clubs.idOf(byline.author) };
}

export async function history(
  caller: Caller,
  reading: Steps<HistoryEntry[]>,
): Promise<Result<'history'>> {
  const entries = await caller.node.hypertext.agenda.add('history', reading);
  const value = entries.map((entry) => {
    const { revision, version, parents, time, isContested } = entry;
    const mark = isContested && { contested: true };
    return { revision, version, parents: [...parents], ...creditTo(caller, entry), time, ...mark };
  });
  return { type: 'history', value };
}

export function verdictOf({ state, message, proposal }: Verdict): Result<'verdict'>['value'] {
  return { state, message, proposal_id: proposal };
}

export function verdict(given: Verdict): Result<'verdict'> {
  return { type: 'verdict', value: verdictOf(given) };
}
