import type { Certificate, Vote } from './messages.js';

/**
 * One kind of message from the voters of a slot. Only each voter's first in its highest view is
 * kept, so a voter counts once and costs one entry, whatever it sends.
 */
export class Tally<T extends { readonly voter: string; readonly view: number }> {
  private readonly byVoter = new Map<string, T>();

  of(voter: string): T | undefined {
    return this.byVoter.get(voter);
  }

  viewOf(voter: string): number {
    return this.of(voter)?.view ?? -1;
  }

  add(message: T): void {
    if (message.view > this.viewOf(message.voter)) this.byVoter.set(message.voter, message);
  }

  all(): T[] {
    return [...this.byVoter.values()];
  }
}

/** The votes for exactly this view and digest, if they are a quorum. */
export function certificateIn(
  tally: Tally<Vote>,
  quorum: number,
  { view, digest }: Pick<Vote, 'view' | 'digest'>,
): Certificate | undefined {
  const matching = tally.all().filter((vote) => vote.view === view && vote.digest === digest);
  if (matching.length < quorum) return undefined;
  return { view, votes: matching.map(({ voter, signature }) => ({ voter, signature })) };
}
