import { isDeepStrictEqual } from 'node:util';
import { type Act, type Motion, proposalIdOf } from '../governance/acts.js';
import { type Charter, presentKeyOf, votersOf } from '../governance/charter.js';
import { describeEvent, describeMotion, short } from '../governance/events.js';
import { isInEffect, withPresentKey } from '../governance/motions.js';
import { signText } from '../governance/seal.js';
import { Domain, type Hash } from '../ledger/hash.js';
import { Identity, type NodeId } from '../ledger/identity.js';
import { REQUESTS_WAITING_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import type { Federation } from './federation.js';
import type { Ending } from './outbox.js';
import { quorumReport, whyNoQuorum } from './quorum-report.js';
import { reportOnProposal } from './report.js';
import type { Seat } from './seat.js';

/** Long enough to replace two primaries in a row. */
const DECISION_PATIENCE_MS = 10_000;
/** For voters that are just connecting, and for what a node does by itself after a decision. */
const BRIEF_PATIENCE_MS = 3000;

export interface Verdict {
  /**
   * `done`: it is in effect. `open`: it is in the log, and awaits other operators or nodes.
   * `waiting`: it is not decided yet, and stays queued on this node's disk.
   */
  readonly state: 'done' | 'open' | 'waiting';
  readonly message: string;
  readonly proposal: Hash | null;
  /** The slot that decided the request, if one did. */
  readonly slot?: number | undefined;
}

export interface OperatorOptions {
  /** The secret that is to replace this node's. It is on disk, and the same until it has. */
  readonly nextKey: () => Uint8Array;
  readonly addresses: () => readonly string[];
  /** Throws a refusal if nothing can be flushed. */
  readonly checkWritable: () => void;
  /** Whether another voter comes to hold all that this node holds, within so long. */
  readonly isHandedOver: (patienceMs: number) => Promise<boolean>;
}

/** Carries out the operator's commands. Each ends in bounded time, whether or not it is decided. */
export class Operator {
  constructor(
    private readonly federation: Federation,
    private readonly options: OperatorOptions,
  ) {}

  /** The seat of a member; anything else is refused. */
  seat(): Seat {
    const { seat } = this.federation;
    if (seat?.isMember === true) return seat;
    const reason = this.federation.whyOutside() ?? 'it is catching up';
    throw new Refusal('invalid_argument', `this node is not a member of a federation: ${reason}`);
  }

  /** A member or former member, by its id or the start of it. */
  resolve(text: string): NodeId {
    if (text.length === 64) return text;
    const { members, former } = this.seat().council.charter;
    const nodes = [...members, ...former].map(({ node }) => node);
    return only(
      nodes.filter((node) => node.startsWith(text)),
      `member's id starts with ${text}`,
    );
  }

  invite(lifetimeSeconds: number): { token: string; expiresAt: number } {
    const { council, invites } = this.seat();
    if (!council.membership.isVoter(this.federation.context.identity.id)) {
      throw new Refusal('invalid_argument', 'this node is a replica; give the command at a voter');
    }
    this.options.checkWritable();
    return invites.issue(this.options.addresses(), lifetimeSeconds);
  }

  async propose(
    given: Motion,
    { reason, force }: { reason?: string; force?: boolean } = {},
  ): Promise<Verdict> {
    const seat = this.seat();
    const motion = withPresentKey(seat.council.charter, given);
    if (!isInEffect(seat.council.charter, motion)) {
      const act = { type: 'approve', motion, ...(reason && { reason }) } as const;
      const ending = await this.order([act], force === true);
      if (ending === undefined) return this.waiting(seat, proposalIdOf(motion));
      // Other operators' approvals may have been enough meanwhile.
      if (!isInEffect(seat.council.charter, motion)) checkAccepted(ending);
    }
    await this.until(
      () => awaitedFor(seat.council.charter, motion).length === 0,
      BRIEF_PATIENCE_MS,
    );
    return this.verdictOn(seat, withPresentKey(seat.council.charter, motion));
  }

  approve(id: string, force: boolean): Promise<Verdict> {
    return this.propose(this.proposal(id).motion, { force });
  }

  withdraw(prefix: string): Promise<Verdict> {
    const { id, approvals } = this.proposal(prefix);
    const self = this.federation.context.identity.id;
    if (approvals.some(({ voter, isStanding }) => voter === self && isStanding)) {
      throw new Refusal('invalid_argument', 'that approval follows from --peer, and would return');
    }
    return this.request([{ type: 'withdraw', proposal: id }]);
  }

  async leave(force: boolean): Promise<Verdict> {
    this.options.checkWritable();
    checkAccepted({ events: [], refusal: this.seat().outbox.refusalOf([{ type: 'leave' }]) });
    if (!force && !(await this.options.isHandedOver(DECISION_PATIENCE_MS))) {
      const advice = 'try again once one has caught up, or leave them behind with --force';
      throw new Refusal(
        'invalid_argument',
        `no other voter has this node's last writes or blobs yet; ${advice}`,
      );
    }
    return this.request([{ type: 'leave' }], force);
  }

  rotateKey(): Promise<Verdict> {
    this.options.checkWritable();
    const purpose = { domain: Domain.rotation, federation: this.seat().founding.id };
    const next = new Identity(this.options.nextKey());
    const proof = signText(next, purpose, this.federation.context.identity.id);
    return this.request([{ type: 'rotate', key: next.id, proof }]);
  }

  /** Orders acts as one request: all of them take effect, or none. */
  async request(acts: Act[], force = false): Promise<Verdict> {
    const seat = this.seat();
    const ending = await this.order(acts, force);
    if (ending === undefined) return this.waiting(seat, null);
    checkAccepted(ending);
    const state = ending.events.some(({ type }) => type === 'approved') ? 'open' : 'done';
    return {
      state,
      message: ending.events.map(describeEvent).join('; '),
      proposal: null,
      slot: ending.slot,
    };
  }

  /** Removing a voter that can be reached may leave too few that can, and then nothing mends it. */
  private checkQuorumAfter(acts: readonly Act[]): void {
    const { context } = this.federation;
    const { council } = this.seat();
    const { charter } = council;
    const removed = acts.flatMap((act) => {
      if (act.type !== 'approve') return act.type === 'leave' ? context.identity.id : [];
      const { motion } = act;
      const isRemoval = motion.type === 'demote' || motion.type === 'expel';
      return isRemoval ? presentKeyOf(charter, motion.node) : [];
    });
    const rest = votersOf(charter).filter((voter) => !removed.includes(voter));
    const after = quorumReport(context, council, rest);
    if (after.canDecide || !quorumReport(context, council).canDecide) return;
    const advice = 'remove the missing voters first, or insist with --force';
    throw new Refusal('invalid_argument', `that would leave ${whyNoQuorum(after)}; ${advice}`);
  }

  private async order(acts: Act[], force: boolean): Promise<Ending | undefined> {
    this.options.checkWritable();
    const { outbox, council } = this.seat();
    checkAccepted({ events: [], refusal: outbox.refusalOf(acts) });
    if (!force) this.checkQuorumAfter(acts);
    const queued = outbox.entries.find((entry) => isDeepStrictEqual(entry.acts, acts));
    if (queued === undefined && outbox.entries.length >= REQUESTS_WAITING_MAX) {
      throw new Refusal(
        'invalid_argument',
        `${REQUESTS_WAITING_MAX} requests wait for a quorum already`,
      );
    }
    let ending: Ending | undefined;
    const unlisten = outbox.listen((queued ?? outbox.add(acts)).id, (heard) => (ending = heard));
    const hasEnded = (): boolean => ending !== undefined;
    await this.until(hasEnded, BRIEF_PATIENCE_MS);
    if (quorumReport(this.federation.context, council).canDecide) {
      await this.until(hasEnded, DECISION_PATIENCE_MS - BRIEF_PATIENCE_MS);
    }
    unlisten();
    return ending;
  }

  private waiting({ council }: Seat, proposal: Hash | null): Verdict {
    const report = quorumReport(this.federation.context, council);
    const cause = report.canDecide ? 'the voters have not decided yet' : whyNoQuorum(report);
    const message = `${cause}. The request stays queued, and takes effect once it is decided`;
    return { state: 'waiting', message, proposal };
  }

  private verdictOn(seat: Seat, motion: Motion): Verdict {
    const { charter } = seat.council;
    const text = describeMotion(motion);
    const proposal = proposalIdOf(motion);
    const open = charter.proposals.find(({ id }) => id === proposal);
    const report = open && reportOnProposal(this.federation.context, seat, open);
    if (report !== undefined) {
      const count = `${report.approvedBy.length} of ${report.needed} approvals`;
      const next = `at another voter, run: xudanu federation approve ${short(proposal)}`;
      return { state: 'open', message: `proposed: ${text}, with ${count}; ${next}`, proposal };
    }
    if (!isInEffect(charter, motion)) {
      throw new Refusal('invalid_argument', `a later decision has overtaken this one: ${text}`);
    }
    const awaited = awaitedFor(charter, motion).map(short).join(', ');
    if (awaited === '') return { state: 'done', message: `done: ${text}`, proposal };
    const message = `approved: ${text}; it takes effect once these have caught up: ${awaited}`;
    return { state: 'open', message, proposal };
  }

  private proposal(prefix: string): Charter['proposals'][number] {
    const matches = this.seat().council.charter.proposals.filter(({ id }) => id.startsWith(prefix));
    return only(matches, `open proposal's id starts with ${prefix}`);
  }

  private until(isOver: () => boolean, patienceMs: number): Promise<void> {
    const { federation } = this;
    if (isOver() || federation.isStopped) return Promise.resolve();
    return new Promise((resolve) => {
      const finish = (): void => {
        timer.cancel();
        unwatch();
        resolve();
      };
      const timer = federation.context.clock.after(patienceMs, finish);
      const unwatch = federation.watch(() => {
        if (isOver() || federation.isStopped) finish();
      });
    });
  }
}

/** The nodes that must still sign something for a motion that has passed. */
function awaitedFor({ members, consents }: Charter, motion: Motion): NodeId[] {
  const isOpening = motion.type === 'set' && motion.policy === 'mode';
  const awaited = members.filter(({ node, rank }) => {
    if (isOpening) return motion.value === 'open' && consents?.includes(node) === false;
    return motion.type === 'promote' && motion.node === node && rank === 'nominee';
  });
  return awaited.map(({ node }) => node);
}

function checkAccepted({ refusal }: Ending): void {
  if (refusal !== null) throw new Refusal('invalid_argument', refusal);
}

function only<T>(matches: readonly T[], what: string): T {
  const [match] = matches;
  if (match === undefined) throw new Refusal('not_found', `no ${what}`);
  if (matches.length > 1) throw new Refusal('invalid_argument', `more than one ${what}`);
  return match;
}
