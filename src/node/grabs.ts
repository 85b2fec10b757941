import type { Author } from '../content/terms.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { type Grab, RELEASED, SESSION_BOUND } from '../replication/bulletin.js';
import type { Lease } from '../replication/leases.js';
import { GRABS_PER_NODE_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { WorkEvents } from './work-events.js';

/** 20 bits of a node's id, which with a session's 32 stay below 2^53. */
const NODE_DIGITS_IN_SESSION = 5;

export interface GrabsOptions {
  readonly events: WorkEvents;
  readonly commit: GroupCommit;
  readonly mayEdit: (subject: Hash, session: number) => boolean;
  readonly leaseOn: (subject: Hash) => Lease | undefined;
  readonly authorOf: (session: number) => Author;
  readonly publish: (grab: Grab) => void;
}

/** Who holds each work: one of our sessions, or else a session of a node that we can reach. */
export class Grabs {
  private readonly bySubject = new Map<Hash, number>();
  private readonly bySession = new Map<number, Set<Hash>>();
  /** The holders that subscribers were last told of. */
  private readonly announced = new Map<Hash, number>();
  private isReviewDue = false;

  constructor(private readonly options: GrabsOptions) {}

  get own(): Grab[] {
    return [...this.bySubject].map(([subject, session]) => [
      subject,
      session,
      this.options.authorOf(session),
    ]);
  }

  /** The node is `undefined` if it is this one. */
  describe(subject: Hash): (Omit<Lease, 'node'> & { readonly node?: NodeId }) | undefined {
    const session = this.bySubject.get(subject);
    if (session === undefined) return this.options.leaseOn(subject);
    return { session, author: this.options.authorOf(session) };
  }

  holderOf(subject: Hash): number | undefined {
    const own = this.bySubject.get(subject);
    if (own !== undefined) return own;
    const lease = this.options.leaseOn(subject);
    return lease && remoteSession(lease);
  }

  countHeldBy(session: number): number {
    return this.bySession.get(session)?.size ?? 0;
  }

  grab(subject: Hash, session: number): void {
    const holder = this.holderOf(subject);
    if (holder !== undefined) throw alreadyGrabbed(holder);
    if (this.bySubject.size >= GRABS_PER_NODE_MAX) {
      const limit = `this node's sessions already hold the limit of ${GRABS_PER_NODE_MAX} grabs`;
      throw new Refusal('invalid_argument', limit);
    }
    this.bySubject.set(subject, session);
    this.bySession.set(session, (this.bySession.get(session) ?? new Set()).add(subject));
    this.options.publish([subject, session, this.options.authorOf(session)]);
    this.announce(subject);
  }

  requireHeld(subject: Hash, session: number): void {
    const holder = this.holderOf(subject);
    if (holder === undefined) {
      throw new Refusal('not_grabbed', 'the work is not grabbed; send work_grab first');
    }
    if (holder !== session) throw alreadyGrabbed(holder);
  }

  release(subject: Hash, session: number): void {
    this.requireHeld(subject, session);
    this.bySubject.delete(subject);
    this.bySession.get(session)?.delete(subject);
    this.options.publish([subject, RELEASED, null]);
    this.announce(subject);
  }

  releaseAll(session: number): void {
    for (const subject of this.bySession.get(session) ?? []) this.release(subject, session);
    this.bySession.delete(session);
  }

  /** A grab ends with the right to edit; but not in the midst of a pack, as a release signs a block. */
  noteRightsChanged(): void {
    if (this.isReviewDue || this.bySubject.size === 0) return;
    const { commit } = this.options;
    this.isReviewDue = true;
    commit.afterFlush(() => commit.unattended(() => this.review()));
  }

  /** Tells subscribers if a work's holder is not the one that they know of. */
  announce(subject: Hash): void {
    const before = this.announced.get(subject);
    const after = this.holderOf(subject);
    if (before === after) return;
    if (after === undefined) this.announced.delete(subject);
    else this.announced.set(subject, after);

    const { events } = this.options;
    if (before !== undefined) events.tell(subject, { type: 'released', session: before });
    if (after !== undefined) events.tell(subject, { type: 'grabbed', session: after });
  }

  private review(): void {
    this.isReviewDue = false;
    for (const [subject, session] of this.bySubject) {
      if (!this.options.mayEdit(subject, session)) this.release(subject, session);
    }
  }
}

/** The number by which every other node shows a session. None of a node's own is so large. */
function remoteSession({ node, session }: Lease): number {
  return (Number.parseInt(node.slice(0, NODE_DIGITS_IN_SESSION), 16) + 1) * SESSION_BOUND + session;
}

function alreadyGrabbed(holder: number): Refusal {
  const place = holder >= SESSION_BOUND ? ' on another node' : '';
  return new Refusal('already_grabbed', `the work is grabbed by session ${holder}${place}`);
}
