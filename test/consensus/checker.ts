// The safety properties, judged with no code of the library's.
import { canonical, digestOf, originOf, readStatement, sha256, statementOf } from './wire.js';

export class Violation extends Error {}

function demand(holds, property, detail) {
  if (!holds) throw new Violation(`${property}: ${detail}`);
}

/** Watches all that honest replicas reveal, and throws at the first step that breaks a property. */
export class Checker {
  /** By slot: the batch's digest, and the state and epoch after it. */
  log;
  private ordered = new Set();
  private applied = new Map();
  private ballots = new Map();

  constructor(private options) {
    const { name, genesis } = options;
    this.origin = originOf(name, genesis);
    this.log = [{ digest: this.origin, state: genesis, epoch: 0 }];
  }

  signed(id, statement) {
    const { slot, type, view, subject } = readStatement(statement);
    const key = `${id} in slot ${slot}`;
    if (!this.ballots.has(key)) this.ballots.set(key, { said: new Map(), view: 0, locked: -1 });
    const ballot = this.ballots.get(key);
    const what = `${type} ${view}`;
    if (ballot.said.has(what)) {
      demand(ballot.said.get(what) === subject, 'double vote', `${key} signed ${what} twice`);
      return;
    }
    ballot.said.set(what, subject);
    demand(view >= ballot.view, 'double vote', `${key} signed ${what} after view ${ballot.view}`);
    ballot.view = view;
    if (type === 'commit') ballot.locked = view;
    if (type !== 'view-change') return;
    demand((subject ?? -1) >= ballot.locked, 'double vote', `${key} denied that it had prepared`);
  }

  decided(id, { decision, state, result }) {
    const { slot, batch } = decision;
    const last = this.applied.get(id) ?? 0;
    const isNext = result === undefined ? slot > last : slot === last + 1;
    demand(isNext, 'apply once', `${id} applied slot ${slot} after ${last}`);
    this.applied.set(id, slot);
    this.checkCertificate(decision);
    if (slot === this.log.length) this.extend(decision);
    const agreed = this.log[slot];
    demand(digestOf(batch) === agreed.digest, 'agreement', `${id} differs in slot ${slot}`);
    demand(canonical(state) === agreed.text, 'equal states', `${id} differs after slot ${slot}`);
  }

  /** A replica must start where its disk left it, unless the test put an older disk in. */
  started(id, slot, state, isRestored) {
    if (isRestored) this.applied.set(id, slot);
    const last = this.applied.get(id) ?? 0;
    demand(slot === last, 'apply once', `${id} restarted at slot ${slot} after ${last}`);
    const isEqual = canonical(state) === canonical(this.log[slot].state);
    demand(isEqual, 'equal states', `${id} restarted with another state`);
  }

  faulted(id, from, fault) {
    demand(false, 'false blame', `${id} found ${from} at fault: ${fault.kind}, ${fault.detail}`);
  }

  private checkCertificate({ slot, batch, certificate }) {
    const { rules, verify } = this.options;
    const { state, epoch } = this.log[slot - 1];
    const voters = rules.votersOf(state);
    const context = { origin: this.origin, epoch, slot };
    const statement = statementOf(context, 'commit', certificate.view, digestOf(batch));
    for (const { voter, signature } of certificate.votes) {
      const counts = voters.includes(voter) && verify(voter, statement, signature);
      demand(counts, 'electorate', `slot ${slot} counts a vote that ${voter} could not cast`);
    }
    const signers = new Set(certificate.votes.map(({ voter }) => voter)).size;
    demand(3 * signers >= 2 * voters.length, 'quorum', `${signers} of ${voters} in slot ${slot}`);
  }

  private extend({ slot, batch }) {
    const { rules } = this.options;
    const before = this.log[slot - 1];
    for (const request of batch.requests) {
      demand(!this.ordered.has(request), 'apply once', `${request} was ordered twice`);
      this.ordered.add(request);
    }
    const text = canonical(rules.execute(before.state, batch.requests, slot).state);
    const state = JSON.parse(text);
    demand(batch.previous === before.digest, 'agreement', `slot ${slot} follows another log`);
    demand(batch.state === sha256(text), 'equal states', `slot ${slot} names another state`);
    const isSame = canonical(rules.votersOf(state)) === canonical(rules.votersOf(before.state));
    this.log.push({ digest: digestOf(batch), state, text, epoch: before.epoch + (isSame ? 0 : 1) });
  }
}
