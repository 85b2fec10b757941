import { Archive } from './archive.js';
import { CatchUp } from './catch-up.js';
import { Chain } from './chain.js';
import { Disk, diskKeys } from './disk.js';
import { type Effects, type Fault, FaultError } from './effects.js';
import { Evidence } from './evidence.js';
import { Gossip } from './gossip.js';
import {
  CHECKPOINT_LENGTH_MAX,
  MESSAGE_LENGTH_MAX,
  REQUEST_LENGTH_MAX,
  TIMEOUT_MS,
} from './limits.js';
import {
  type Batch,
  type Decision,
  fitsInBatch,
  type Message,
  readMessage,
  type SlotMessage,
} from './messages.js';
import type { ReplicaOptions } from './options.js';
import { Peers } from './peers.js';
import { Pool } from './pool.js';
import { type Position, primaryOf } from './position.js';
import { restore } from './restore.js';
import { ResendTimer, ViewTimer } from './timers.js';
import { type Promises, Voter } from './voter.js';

export interface ReplicaStatus {
  /** The last slot that is decided here. */
  readonly slot: number;
  readonly view: number;
  readonly primary: string;
  readonly voters: readonly string[];
  /** How many requests wait to be ordered. */
  readonly waiting: number;
  /** When the oldest of them arrived. */
  readonly waitingSince: number | undefined;
  /** The voters whose messages this replica holds for the open slot. */
  readonly heardFrom: readonly string[];
  readonly sitsOut: boolean;
  /** Each connected peer's last slot, by its own word, once it has said. */
  readonly peers: ReadonlyMap<string, number | undefined>;
}

/**
 * One replica of a log that PBFT orders, a slot at a time. It votes while the state names it as a
 * voter, and otherwise follows. It does no I/O and reads no clock: each step is given the time, in
 * milliseconds that never run backwards, and returns its {@link Effects}.
 */
export class Replica<State, Result> {
  private readonly disk: Disk;
  private readonly chain: Chain<State, Result>;
  private readonly archive: Archive<State, Result>;
  private readonly pool: Pool;
  private readonly peers: Peers;
  private readonly gossip: Gossip;
  private readonly catchUp: CatchUp<State, Result>;
  private readonly viewTimer: ViewTimer;
  private readonly resendTimer: ResendTimer;
  private slot: { readonly evidence: Evidence; readonly voter: Voter };
  private sitsOut: boolean;
  private now = 0;

  /** Reads what an earlier run stored. Call `tick` next, so that it carries on from there. */
  constructor(private readonly options: ReplicaOptions<State, Result>) {
    const { keys, read, timeoutMs = TIMEOUT_MS, prunes = false, horizonOf } = options;
    const isLinked = options.isLinked ?? (() => true);
    this.disk = new Disk(read);
    const chain = (this.chain = new Chain(options));
    restore(chain, this.disk);
    this.archive = new Archive(chain, this.disk, prunes);
    this.pool = new Pool((request) => chain.authorOf(request));
    const position = (): Position => chain.position;
    this.peers = new Peers({
      position,
      horizonOf: (peer) => horizonOf?.(chain.state, peer) ?? Infinity,
    });
    this.gossip = new Gossip(this.peers, this.pool, { self: keys.id, position, isLinked });
    this.catchUp = new CatchUp(chain, this.archive, this.peers, prunes);
    this.viewTimer = new ViewTimer(timeoutMs);
    this.resendTimer = new ResendTimer(timeoutMs);
    this.sitsOut = this.disk.load(diskKeys.sitsOut) === true;
    this.slot = this.openSlot();
  }

  get state(): State {
    return this.chain.state;
  }

  status(): ReplicaStatus {
    const { slot, voters } = this.chain.position;
    const { view } = this.slot.voter;
    const primary = primaryOf(voters, view);
    const { sitsOut, pool, peers } = this;
    const heardFrom = [...new Set(this.slot.evidence.messages().map(({ voter }) => voter))];
    const progress = { waiting: pool.size, waitingSince: pool.oldestAt, heardFrom };
    return { slot, view, primary, voters, ...progress, sitsOut, peers: peers.slots() };
  }

  decision(slot: number): Decision | undefined {
    return this.archive.decision(slot);
  }

  /** Whether a request is waiting to be ordered. One that found no room may be submitted again. */
  holds(request: string): boolean {
    return this.pool.has(request);
  }

  /** Asks for a request to be ordered. It is kept in memory only, until the state refuses it. */
  submit(request: string, now: number): Effects<State, Result> {
    if (!fitsInBatch(request)) {
      throw new RangeError(`a request has at most ${REQUEST_LENGTH_MAX} characters, as JSON`);
    }
    return this.step(now, () => this.takeRequest(request, true));
  }

  /** Call it for each new connection to a peer, also one that replaces another. */
  connect(peer: string, now: number): Effects<State, Result> {
    return this.step(now, () => {
      this.peers.add(peer);
      this.catchUp.forget(peer);
      this.resendTimer.hurry(now);
    });
  }

  disconnect(peer: string, now: number): Effects<State, Result> {
    return this.step(now, () => {
      this.peers.remove(peer);
      this.catchUp.forget(peer);
    });
  }

  /** Takes anything at all from a connected peer. */
  receive(peer: string, message: string, now: number): Effects<State, Result> {
    const lengthMax = this.options.prunes === true ? CHECKPOINT_LENGTH_MAX : MESSAGE_LENGTH_MAX;
    return this.step(now, () => {
      if (this.peers.has(peer)) this.handle(peer, readMessage(message, lengthMax));
    });
  }

  tick(now: number): Effects<State, Result> {
    return this.step(now, () => {
      if (!this.resendTimer.isDue(now)) return;
      this.resendTimer.backOff(now);
      this.catchUp.retry();
      this.peers.remind();
      if (this.pool.size > 0) this.brief(this.peers.level());
      // A replica that trails a busy log may never be level with anyone.
      this.gossip.offerRequests(this.peers.ahead().filter((peer) => this.peers.mayLearnNext(peer)));
    });
  }

  /**
   * Stops or resumes voting, across restarts. A replica that may have lost what it flushed must sit
   * out until a request that it made since is decided: it cannot have voted in any later slot.
   */
  sitOut(sitsOut: boolean, now: number): Effects<State, Result> {
    return this.step(now, () => this.setSitsOut(sitsOut));
  }

  private step(now: number, input: () => void): Effects<State, Result> {
    this.now = now;
    const { slot } = this.chain.position;
    let fault: Fault | undefined;
    try {
      input();
    } catch (error) {
      if (!(error instanceof FaultError)) throw error;
      fault = { kind: error.kind, detail: error.message };
    }
    if (this.chain.position.slot > slot) this.enterNextSlot();
    this.advance();
    this.catchUp.fetch();

    const resendAt = this.resendTimer.deadline(this.pool.size > 0 || this.peers.isUnsettled, now);
    const wakeAt = Math.min(this.viewDeadline() ?? Infinity, resendAt ?? Infinity);
    return {
      writes: this.disk.takeWrites(),
      sends: this.peers.takeSends(),
      decided: this.archive.takeDecided(),
      fault,
      wakeAt: wakeAt === Infinity ? undefined : wakeAt,
    };
  }

  private handle(peer: string, message: Message): void {
    switch (message.type) {
      case 'pre-prepare':
      case 'prepare':
      case 'commit':
      case 'view-change':
        this.takeEvidence(message);
        return;
      case 'requests':
        for (const request of message.requests) this.takeRequest(request, false);
        return;
      case 'status':
        if (message.asks) this.peers.tell(peer, false);
        if (!this.peers.hear(peer, message.slot)) return;
        this.resendTimer.hurry(this.now);
        if (this.peers.isLevel(peer)) this.brief([peer]);
        return;
      case 'fetch':
        this.catchUp.serve(peer, message);
        return;
      case 'decisions':
        this.catchUp.takePage(peer, message.decisions);
        return;
      case 'checkpoint':
        this.catchUp.takeCheckpoint(peer, message);
    }
  }

  private get isVoting(): boolean {
    return !this.sitsOut && this.chain.position.voters.includes(this.options.keys.id);
  }

  private takeRequest(request: string, isOwn: boolean): void {
    const author = this.pool.add(request, this.now);
    if (author === undefined) return;
    this.gossip.spreadRequest(request, isOwn ? this.options.keys.id : author);
    this.resendTimer.hurry(this.now);
  }

  private takeEvidence(message: SlotMessage): void {
    const { evidence } = this.slot;
    if (!evidence.isNews(message)) return;
    evidence.check(message);
    evidence.add(message);
    this.gossip.spread(message);
    if (message.voter !== this.options.keys.id || this.sitsOut) return;
    this.setSitsOut(true);
    throw new FaultError('forgotten', `a peer holds a vote of ours in slot ${message.slot}`);
  }

  /** Signs whatever the evidence calls for, and moves on from each slot that it decides. */
  private advance(): void {
    const draft = (view: number): Batch | undefined =>
      this.pool.size === 0 ? undefined : this.chain.draft(this.pool.oldest(), view);
    for (;;) {
      const { evidence, voter } = this.slot;
      // So a proposal is timed, and proposed again, even if its requests came no other way.
      for (const request of evidence.proposal?.batch.requests ?? []) {
        this.pool.add(request, this.now);
      }
      const message = this.isVoting ? (this.suspicion() ?? voter.next(draft)) : undefined;
      if (message !== undefined) {
        this.cast(message);
        continue;
      }
      const decision = evidence.decision();
      if (decision === undefined) return;
      this.archive.append(decision);
      this.enterNextSlot();
    }
  }

  private suspicion(): SlotMessage | undefined {
    const { voter } = this.slot;
    const isLate = (this.viewDeadline() ?? Infinity) <= this.now;
    return isLate ? voter.changeView(voter.view + 1) : undefined;
  }

  private cast(message: SlotMessage): void {
    this.slot.evidence.add(message);
    this.disk.save(diskKeys.promises, this.slot.voter.promises());
    this.gossip.spread(message);
    this.resendTimer.hurry(this.now);
  }

  private enterNextSlot(): void {
    this.disk.save(diskKeys.promises, undefined);
    this.slot = this.openSlot();
    this.pool.review();
    this.peers.announce();
    this.brief(this.peers.level());
    this.resendTimer.hurry(this.now);
  }

  private openSlot(): Replica<State, Result>['slot'] {
    const { chain, options } = this;
    const electorate = chain.electorate();
    const { view } = chain.position;
    const evidence = new Evidence(electorate, view, (batch) => chain.checkBatch(batch, 'forged'));
    const voter = new Voter(options.keys, electorate, evidence, view);
    const promises = this.disk.load(diskKeys.promises) as Promises | undefined;
    if (promises?.slot === electorate.slot) voter.recall(promises);
    this.viewTimer.enterSlot(view);
    return { evidence, voter };
  }

  private brief(recipients: readonly string[]): void {
    this.gossip.brief(recipients, this.slot.evidence.messages());
  }

  private viewDeadline(): number | undefined {
    const { voter } = this.slot;
    if (!this.isVoting || !voter.isViewEstablished) return undefined;
    return this.viewTimer.deadline(voter.view, this.pool.oldestAt, this.now);
  }

  private setSitsOut(sitsOut: boolean): void {
    if (sitsOut === this.sitsOut) return;
    this.sitsOut = sitsOut;
    this.disk.save(diskKeys.sitsOut, sitsOut ? true : undefined);
  }
}
