// The rule that carries a batch across views (Castro and Liskov, section 4.4). If a batch was
// decided, a quorum prepared it, and so every quorum of view changes has an honest voter that claims
// it or a later one. The batch prepared in the highest claimed view is therefore the only safe one.
import { digestOfBatch } from './digest.js';
import { FaultError } from './effects.js';
import type { Electorate } from './electorate.js';
import type { Batch, NewView, Prepared, PrePrepare, ViewChange } from './messages.js';

export function preparedViewOf(prepared: Prepared | null): number | null {
  return prepared?.certificate.view ?? null;
}

/** A claim without its proof is refused here, so that it cannot outrank a true one later. */
export function checkViewChange(electorate: Electorate, change: ViewChange): void {
  const { view, prepared } = change;
  electorate.checkSigned(change, electorate.changeTo(view, preparedViewOf(prepared)));
  if (prepared === null) return;
  if (prepared.certificate.view >= view) throw unjustified('prepared after it');
  electorate.checkCertificate('prepare', prepared.certificate, digestOfBatch(prepared.batch));
}

/** From a quorum of view changes: the proof for a new view, and the batch that it must propose. */
export function newViewFrom(changes: readonly ViewChange[]): {
  newView: NewView;
  carried: Batch | undefined;
} {
  let highest: Prepared | null = null;
  for (const { prepared } of changes) {
    if ((preparedViewOf(prepared) ?? -1) > (preparedViewOf(highest) ?? -1)) highest = prepared;
  }
  const claims = changes.map(({ voter, signature, prepared }) => ({
    voter,
    signature,
    preparedView: preparedViewOf(prepared),
  }));
  return {
    newView: { claims, certificate: highest?.certificate ?? null },
    carried: highest?.batch,
  };
}

/** Checks that a primary was free to propose this batch in this view. */
export function checkJustified(
  electorate: Electorate,
  firstView: number,
  { view, batch, newView }: PrePrepare,
): void {
  if (newView === null) {
    if (view !== firstView || batch.view !== view) throw unjustified('that nobody asked for');
    return;
  }
  const { claims, certificate } = newView;
  electorate.checkQuorum(claims, (claim) => electorate.changeTo(view, claim.preparedView));
  const highest = Math.max(...claims.map((claim) => claim.preparedView ?? -1));
  if (highest > (certificate?.view ?? -1)) throw unjustified('that drops a prepared batch');
  if (certificate === null) {
    if (batch.view !== view) throw unjustified("with another view's batch");
    return;
  }
  if (certificate.view >= view) throw unjustified('prepared after it');
  electorate.checkCertificate('prepare', certificate, digestOfBatch(batch));
}

function unjustified(how: string): FaultError {
  return new FaultError('forged', `a message names a view ${how}`);
}
