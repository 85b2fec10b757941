import type { Findings } from './findings.js';
import type { Flush, Roster, SeenVote } from './observations.js';

/**
 * Watches the votes that leave each node. Ed25519 gives one statement one signature, so two
 * signatures for one place are two statements.
 */
export class Signing {
  private readonly sent = new Map<string, string>();
  private readonly flushed = new Map<string, { decided: number; promised: readonly SeenVote[] }>();

  constructor(
    private readonly findings: Findings,
    private readonly roster: Roster,
  ) {}

  noteFlush(name: string, { decisions, promised }: Flush): void {
    const before = this.flushed.get(name) ?? { decided: 0, promised: [] };
    const decided = decisions.at(-1)?.decision.slot ?? before.decided;
    this.flushed.set(name, { decided, promised: promised ?? before.promised });
  }

  noteSent(name: string, vote: SeenVote): void {
    if (this.roster.nameOf(vote.voter) !== name || this.roster.isFaulty(name)) return;
    const what = `a ${vote.type} for view ${vote.view} of slot ${vote.slot}`;
    const earlier = this.sent.get(placeOf(vote)) ?? vote.signature;
    this.sent.set(placeOf(vote), earlier);
    if (earlier !== vote.signature) this.findings.report('signing', `${name} signed ${what} twice`);
    if (!this.isFlushed(name, vote))
      this.findings.report('signing', `${name} sent ${what} before its flush`);
  }

  wasSent(vote: SeenVote): boolean {
    return this.sent.get(placeOf(vote)) === vote.signature;
  }

  /** A promise in a later view binds a voter to sign nothing more in this one. */
  private isFlushed(name: string, { slot, view, voter, signature }: SeenVote): boolean {
    const { decided = 0, promised = [] } = this.flushed.get(name) ?? {};
    const covers = (promise: SeenVote): boolean =>
      promise.signature === signature ||
      (promise.voter === voter && promise.slot === slot && promise.view > view);
    return decided >= slot || promised.some(covers);
  }
}

function placeOf({ voter, type, slot, view }: SeenVote): string {
  return [voter, type === 'pre-prepare' ? 'prepare' : type, slot, view].join(' ');
}
