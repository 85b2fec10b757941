// The log, read back for people and clients.
import type { Approval } from '../governance/charter.js';
import type { Outcome } from '../governance/events.js';
import { signatureOf } from '../governance/seal.js';
import type { NodeId } from '../ledger/identity.js';
import { present } from '../runtime/invariant.js';
import type { Council } from './council.js';

export interface JournalEntry {
  readonly slot: number;
  /** The view in which it was proposed. */
  readonly view: number;
  /** The voters in its certificate. Each of them prepared it and committed to it. */
  readonly signers: readonly NodeId[];
  readonly outcomes: readonly Outcome[];
}

export function readJournal(council: Council, after: number, limit: number): JournalEntry[] {
  const entries: JournalEntry[] = [];
  const last = Math.min(council.membership.slot, after + limit);
  for (let slot = after + 1; slot <= last; slot++) {
    const { batch, certificate } = present(council.decision(slot));
    const signers = certificate.votes.map(({ voter }) => voter);
    entries.push({ slot, view: batch.view, signers, outcomes: council.outcomes(slot) });
  }
  return entries;
}

/** The signature, in hex, on the request that gave an approval. */
export function signatureBehind(council: Council, { slot, place }: Approval): string {
  return signatureOf(present(council.decision(slot)?.batch.requests[place]));
}
