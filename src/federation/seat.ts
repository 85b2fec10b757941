import type { Outcome } from '../governance/events.js';
import { secondsOf } from '../governance/fields.js';
import type { Founding } from '../governance/founding.js';
import type { NodeId } from '../ledger/identity.js';
import type { Peer } from '../replication/peer.js';
import { Coalescer } from '../runtime/clock.js';
import { Amnesia } from './amnesia.js';
import type { Context } from './context.js';
import { Council } from './council.js';
import { Door } from './door.js';
import { duties } from './duties.js';
import { Invites } from './invites.js';
import type { Visitor } from './lobby.js';
import { Outbox } from './outbox.js';
import type { Records } from './records.js';

const COHORT = 'cohort';
const HAS_MET = 'has-met';
const EXPIRY_CHECK_MS = 60_000;

/** This node's place in one federation: its copy of the log, and all that it asks of that. */
export class Seat {
  readonly council: Council;
  readonly outbox: Outbox;
  readonly invites: Invites;
  readonly door: Door;
  private readonly amnesia: Amnesia;
  private readonly expiryCheck: Coalescer;

  constructor(
    private readonly context: Context,
    readonly founding: Founding,
    private readonly records: Records,
    /** Told of decisions in the step that applies them. */
    decided: (outcomes: readonly Outcome[]) => void,
  ) {
    const council = (this.council = new Council(context, founding, records, (outcomes) => {
      for (const outcome of outcomes) this.note(outcome);
      this.invites.noteSpent();
      decided(outcomes);
    }));
    this.outbox = new Outbox(context, founding.id, records, council);
    this.invites = new Invites(context, founding.id, records, council);
    this.door = new Door(context, founding, council, this.invites);
    this.amnesia = new Amnesia(context, council, this.outbox);
    this.expiryCheck = new Coalescer(context.clock, EXPIRY_CHECK_MS, context.attend);
  }

  get isMember(): boolean {
    return this.council.membership.has(this.context.identity.id);
  }

  /** Whether this node has ever been linked to a fellow member. */
  get hasMet(): boolean {
    return this.records.get(HAS_MET) === true;
  }

  /** The nodes that name each other in a cycle with this one. It admits them when they ask. */
  get cohort(): NodeId[] {
    return (this.records.get(COHORT) ?? []) as NodeId[];
  }

  addToCohort(nodes: readonly NodeId[]): void {
    if (nodes.length > 0) this.records.set(COHORT, [...new Set([...this.cohort, ...nodes])]);
  }

  receive(peer: Peer, text: string): void {
    const { replicator, notices } = this.context;
    const fault = this.council.receive(peer, text);
    this.amnesia.enforce();
    if (fault?.kind === 'forged' || fault?.kind === 'malformed') {
      replicator.drops.count(peer.id, fault.kind, fault.detail);
    } else if (fault?.kind === 'diverged') {
      const causes = 'a voter was restored from a copy, too many lie, or versions differ';
      notices.warn(
        { peer: peer.id },
        `the federation's log has split (${causes}): ${fault.detail}`,
      );
    }
    if (this.council.status().sitsOut) this.context.attend();
  }

  /** A node that asks to join another federation lets nobody into its own. */
  attend(visitors: readonly Visitor[], isMoving: boolean): void {
    const { context, council, outbox, door } = this;
    if (context.replicator.members.peers.size > 0) this.records.set(HAS_MET, true);
    door.attend(this.isMember && !isMoving ? visitors : []);
    this.amnesia.enforce();
    this.amnesia.attend();
    outbox.pump();
    if (outbox.entries.length === 0 && !isMoving) this.takeUpDuty();
    if (council.charter.proposals.length > 0) this.expiryCheck.request();
  }

  stop(): void {
    for (const part of [this.council, this.door, this.amnesia]) part.stop();
    this.expiryCheck.cancel();
  }

  private note(outcome: Outcome): void {
    this.amnesia.observe(outcome);
    if (outcome.by === this.context.identity.id) this.outbox.end(outcome.id, outcome);
    for (const { type } of outcome.events) if (type === 'joined') this.door.noteGuest();
  }

  private takeUpDuty(): void {
    const { identity, book, clock } = this.context;
    const { charter, membership } = this.council;
    const circumstances = {
      ...{ self: identity.id, charter, membership, now: secondsOf(clock.now()) },
      ...{ named: book.namedNodes(), cohort: this.cohort },
      ...{ knocks: this.door.knocks(), mayAddGuest: this.door.mayAddGuest },
    };
    for (const act of duties(circumstances)) {
      if (this.outbox.refusalOf([act]) !== null) continue;
      this.outbox.add([act]);
      return;
    }
  }
}
