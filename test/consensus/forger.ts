import { canonical, digestOf, sha256, statementOf } from './wire.js';

/** Makes the messages of one slot, by default the next, under any key. */
export class Forger {
  constructor(
    private cluster,
    changes = {},
  ) {
    const { log, origin } = cluster.checker;
    const slot = changes.slot ?? log.length;
    this.before = log[slot - 1] ?? log.at(-1);
    this.context = { origin, epoch: this.before.epoch, slot, ...changes };
  }

  batch(requests, view = 0) {
    const { rules } = this.cluster.options;
    const { state } = rules.execute(this.before.state, requests, this.context.slot);
    const voters = rules.votersOf(state);
    const isSame = canonical(voters) === canonical(rules.votersOf(this.before.state));
    const outcome = { state: sha256(canonical(state)), voters: isSame ? null : voters };
    return { previous: this.before.digest, view, requests, ...outcome };
  }

  cast(voter, type, view, subject) {
    const signature = this.cluster
      .keysOf(voter)
      .sign(statementOf(this.context, type, view, subject));
    return { type, slot: this.context.slot, view, voter, signature };
  }

  vote(type, voter, batch, view = batch.view) {
    const digest = digestOf(batch);
    return { ...this.cast(voter, type, view, digest), digest };
  }

  proposal(voter, batch, view = batch.view, newView = null) {
    const cast = this.cast(voter, 'prepare', view, digestOf(batch));
    return { ...cast, type: 'pre-prepare', batch, newView };
  }

  certificate(type, voters, batch, view = batch.view) {
    const votes = [...voters].map((voter) => this.vote(type, voter, batch, view));
    return { view, votes: votes.map(({ voter, signature }) => ({ voter, signature })) };
  }

  prepared(voters, batch, view = batch.view) {
    return { batch, certificate: this.certificate('prepare', voters, batch, view) };
  }

  viewChange(voter, view, prepared = null) {
    const preparedView = prepared?.certificate.view ?? null;
    return { ...this.cast(voter, 'view-change', view, preparedView), prepared };
  }

  /** `preparedViews` gives, by voter, the view in which it claims to have prepared. */
  newView(voters, view, preparedViews = {}, certificate = null) {
    const claims = [...voters].map((voter) => {
      const preparedView = preparedViews[voter] ?? null;
      const { signature } = this.cast(voter, 'view-change', view, preparedView);
      return { voter, signature, preparedView };
    });
    return { claims, certificate };
  }

  decision(voters, batch, view = batch.view) {
    const certificate = this.certificate('commit', voters, batch, view);
    return { slot: this.context.slot, batch, certificate };
  }
}

export const page = (...decisions) => ({ type: 'decisions', decisions });
export const status = (slot) => ({ type: 'status', slot, asks: false });
