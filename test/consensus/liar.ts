import { Forger, page, status } from './forger.js';
import { digestOf } from './wire.js';

/** Makes small changes to a faulty voter's messages, and signs them again with its own key only. */
export class Liar {
  private batches = [];

  constructor(
    private cluster,
    private dice,
  ) {}

  alter(envelope) {
    const { body, from } = envelope;
    const altered = body.voter === from.id ? this.alterVote(body) : this.alterOther(body);
    return { ...envelope, body: altered, text: JSON.stringify(altered), isAltered: true };
  }

  private nudge(number) {
    return Math.max(0, number + this.dice.pick([-1, 0, 0, 0, 0, 1]));
  }

  private alterVote({ type, voter, ...body }) {
    const { dice } = this;
    const slot = Math.max(1, this.nudge(body.slot));
    const view = this.nudge(body.view);
    const forger = new Forger(this.cluster, { slot });
    if (body.batch) this.batches.push(body.batch);
    const rival = forger.batch([`${voter}:say:rival:${slot}`], view);
    const batch = dice.pick([rival, rival, ...this.batches.slice(-2)]);
    if (type === 'view-change') {
      const invented = forger.prepared(voter, batch, Math.max(0, view - 1));
      return forger.viewChange(voter, view, dice.pick([null, null, body.prepared, invented]));
    }
    if (type !== 'pre-prepare') {
      const digest = dice.pick([body.digest, digestOf(batch)]);
      return { ...forger.cast(voter, dice.pick([type, 'commit']), view, digest), digest };
    }
    const stripped = body.newView && { ...body.newView, certificate: null };
    return forger.proposal(voter, batch, view, dice.pick([body.newView, stripped]));
  }

  private alterOther(body) {
    if (body.type !== 'decisions') return status(this.nudge(body.slot ?? 1000));
    const [decision] = body.decisions;
    const { batch, certificate } = decision;
    const change = this.dice.pick([
      { slot: this.nudge(decision.slot) },
      { batch: { ...batch, view: batch.view + 1 } },
      { certificate: { ...certificate, votes: certificate.votes.slice(1) } },
    ]);
    return page({ ...decision, ...change });
  }
}
