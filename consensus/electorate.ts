import { FaultError } from './effects.js';
import type { Keys } from './keys.js';
import type { Certificate, Signed } from './messages.js';
import { type Position, primaryOf } from './position.js';
import { faultsTolerated, quorumOf } from './quorum.js';

const PROTOCOL = 'xudanu-pbft/1';

type Phase = 'prepare' | 'commit';

/** The voters of one slot, and the statements that their signatures make in it. */
export class Electorate {
  readonly voters: readonly string[];
  readonly quorum: number;
  readonly faults: number;
  private readonly context: readonly unknown[];

  constructor(
    origin: string,
    private readonly keys: Pick<Keys, 'verify'>,
    { epoch, voters }: Position,
    readonly slot: number,
  ) {
    this.voters = voters;
    this.quorum = quorumOf(voters.length);
    this.faults = faultsTolerated(voters.length);
    this.context = [PROTOCOL, origin, epoch, slot];
  }

  primaryOf(view: number): string {
    return primaryOf(this.voters, view);
  }

  voteFor(phase: Phase, view: number, digest: string): string {
    return JSON.stringify([...this.context, phase, view, digest]);
  }

  changeTo(view: number, preparedView: number | null): string {
    return JSON.stringify([...this.context, 'view-change', view, preparedView]);
  }

  checkSigned({ voter, signature }: Signed, statement: string): void {
    if (!this.voters.includes(voter) || !this.keys.verify(voter, statement, signature)) {
      throw new FaultError('forged', `a vote in slot ${this.slot} is not signed by a voter`);
    }
  }

  /** Every signature must hold, and not only a quorum of them, since all are kept and passed on. */
  checkQuorum<T extends Signed>(votes: readonly T[], statementOf: (vote: T) => string): void {
    const signers = new Set(votes.map((vote) => vote.voter));
    if (signers.size < votes.length || signers.size < this.quorum) {
      const lack = `lacks ${this.quorum} distinct voters`;
      throw new FaultError('forged', `a certificate in slot ${this.slot} ${lack}`);
    }
    for (const vote of votes) this.checkSigned(vote, statementOf(vote));
  }

  checkCertificate(phase: Phase, { view, votes }: Certificate, digest: string): void {
    this.checkQuorum(votes, () => this.voteFor(phase, view, digest));
  }
}
