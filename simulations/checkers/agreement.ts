import type { Findings } from './findings.js';
import { commitsOf, type Flush, type Roster, type SeenDecision } from './observations.js';
import type { Signing } from './signing.js';

/** Watches the decisions that reach honest disks. */
export class Agreement {
  private federation: string | undefined;
  /** By slot, from 0: its batch, and the voters after it. */
  private readonly slots: { readonly batch: string; readonly voters: readonly string[] }[] = [];

  constructor(
    private readonly findings: Findings,
    private readonly roster: Roster,
    private readonly signing: Signing,
  ) {}

  get lastSlot(): number {
    return Math.max(0, this.slots.length - 1);
  }

  noteFounding(name: string, { id, by }: NonNullable<Flush['founding']>): void {
    this.federation ??= id;
    if (this.slots.length === 0) this.slots.push({ batch: '', voters: [by] });
    if (id !== this.federation)
      this.findings.report('agreement', `${name} is in a second federation`);
  }

  /** Returns the voters after it, if it is the first decision for its slot. */
  noteDecision(name: string, decision: SeenDecision): readonly string[] | undefined {
    const { slot, batch } = decision;
    const before = this.slots[slot - 1];
    if (before === undefined) {
      this.findings.report('agreement', `${name} decided slot ${slot} before the one ahead of it`);
      return undefined;
    }
    const text = JSON.stringify(Object.entries(batch).sort());
    const known = this.slots[slot];
    if (known !== undefined && known.batch !== text) {
      this.findings.report(
        'agreement',
        `${name} decided another batch in slot ${slot} than a node before it`,
      );
    }
    this.checkCertificate(name, decision, before.voters);
    if (known !== undefined) return undefined;
    const voters = batch.voters ?? before.voters;
    this.slots[slot] = { batch: text, voters };
    return voters;
  }

  private checkCertificate(name: string, decision: SeenDecision, voters: readonly string[]): void {
    const isTrue = commitsOf(decision).filter((vote) => {
      const signer = this.roster.nameOf(vote.voter);
      const isCast = signer === name || this.roster.isFaulty(signer) || this.signing.wasSent(vote);
      return isCast && voters.includes(vote.voter);
    });
    const count = new Set(isTrue.map(({ voter }) => voter)).size;
    if (3 * count >= 2 * voters.length) return;
    const votes = `the commits of ${count} of its ${voters.length} voters`;
    this.findings.report('agreement', `${name} decided slot ${decision.slot} on ${votes}`);
  }
}
