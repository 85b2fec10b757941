import { digestOf, digestOfBatch, encodeState, isStateOf } from './digest.js';
import { type Decided, FaultError } from './effects.js';
import { Electorate } from './electorate.js';
import { ID_LENGTH_MAX, VOTERS_MAX } from './limits.js';
import type { Batch, Checkpoint, Decision } from './messages.js';
import type { LogOptions } from './options.js';
import { type Position, positionAfter } from './position.js';

interface Outcome<State, Result> {
  readonly state: State;
  readonly result: Result;
  readonly stateDigest: string;
  readonly voters: readonly string[] | null;
}

/**
 * The state that the decisions so far have built. Voting, catching up and auditing all advance it
 * through {@link append}, and the voters of a slot come only from the state before it.
 */
export class Chain<State, Result> {
  state: State;
  position: Position;
  /** The digest of the log's name and genesis. */
  readonly origin: string;
  /** A voter executes a batch to check it, and need not again when it is decided. */
  private rehearsed: { requests: readonly string[]; outcome: Outcome<State, Result> } | undefined;

  constructor(private readonly options: LogOptions<State, Result>) {
    const { name, genesis, rules } = options;
    const text = encodeState(genesis);
    this.state = JSON.parse(text) as State;
    const voters = checkedVoters(rules.votersOf(this.state));
    this.origin = digestOf(JSON.stringify([name, text]));
    this.position = { slot: 0, digest: this.origin, epoch: 0, voters, view: 0 };
  }

  electorate(position = this.position, slot = position.slot + 1): Electorate {
    return new Electorate(this.origin, this.options.keys, position, slot);
  }

  /** A request is any text that a peer likes, so one on which the rules throw is only refused. */
  authorOf(request: string): string | undefined {
    try {
      return this.options.rules.authorOf(this.state, request);
    } catch {
      return undefined;
    }
  }

  draft(requests: readonly string[], view: number): Batch {
    const { stateDigest, voters } = this.execute(requests);
    return { previous: this.position.digest, view, requests, state: stateDigest, voters };
  }

  /** Checks a batch as the next slot's. `kind` is the fault that a bad one amounts to. */
  checkBatch(batch: Batch, kind: 'forged' | 'diverged'): void {
    const { requests, view } = batch;
    const fault = (how: string): FaultError =>
      new FaultError(kind, `the batch of slot ${this.position.slot + 1} ${how}`);
    if (batch.previous !== this.position.digest) throw fault('follows another log');
    const valid = new Set(requests.filter((request) => this.authorOf(request) !== undefined));
    if (valid.size === 0 || valid.size < requests.length) throw fault('has an invalid request');
    if (digestOfBatch(this.draft(requests, view)) !== digestOfBatch(batch)) {
      throw fault('claims another outcome than these rules give');
    }
  }

  /** Checks a peer's word for the next slot. */
  checkDecision(decision: Decision): void {
    this.checkCertified(this.position, decision);
    this.checkBatch(decision.batch, 'diverged');
  }

  append(decision: Decision): Decided<State, Result> {
    const { state, result } = this.execute(decision.batch.requests);
    this.moveTo(positionAfter(this.position, decision), state);
    return { decision, result, state };
  }

  /** Checks a later state, by following the voters from handover to handover, and moves to it. */
  skipTo({ handovers, decision, state }: Checkpoint): Decided<State, Result> {
    let { position } = this;
    for (const step of [...handovers, decision]) {
      if (step.slot <= position.slot) throw new FaultError('forged', 'a checkpoint runs backwards');
      this.checkCertified(position, step);
      position = positionAfter(position, step);
    }
    if (!isStateOf(decision.batch, state)) {
      throw new FaultError('forged', 'a checkpoint is not the state that was signed');
    }
    this.moveTo(position, JSON.parse(state) as State);
    return { decision, result: undefined, state: this.state };
  }

  moveTo(position: Position, state: State): void {
    this.position = position;
    this.state = state;
    this.rehearsed = undefined;
  }

  private checkCertified(position: Position, { slot, batch, certificate }: Decision): void {
    this.electorate(position, slot).checkCertificate('commit', certificate, digestOfBatch(batch));
  }

  private execute(requests: readonly string[]): Outcome<State, Result> {
    if (this.rehearsed !== undefined && isSameList(this.rehearsed.requests, requests)) {
      return this.rehearsed.outcome;
    }
    const { rules } = this.options;
    const { state: built, result } = rules.execute(this.state, requests, this.position.slot + 1);
    // The rules see each state as a checkpoint would restore it, down to the order of its keys.
    const text = encodeState(built);
    const state = JSON.parse(text) as State;
    const next = checkedVoters(rules.votersOf(state));
    const voters = isSameList(next, this.position.voters) ? null : next;
    const outcome = { state, result, voters, stateDigest: digestOf(text) };
    this.rehearsed = { requests, outcome };
    return outcome;
  }
}

function isSameList(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}

function checkedVoters(voters: readonly string[]): readonly string[] {
  const distinct = new Set(voters.filter((voter) => voter.length <= ID_LENGTH_MAX)).size;
  if (distinct === voters.length && distinct > 0 && distinct <= VOTERS_MAX) return voters;
  const ids = `distinct ids of at most ${ID_LENGTH_MAX} characters`;
  throw new RangeError(`the rules must name 1 to ${VOTERS_MAX} voters, by ${ids}`);
}
