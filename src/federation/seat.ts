import type { Outcome } from '../governance/events.js';
import { secondsOf } from '../governance/fields.js';
import type { Founding } from '../governance/founding.js';
import type { Peer } from '../replication/peer.js';
import { Coalescer } from '../runtime/clock.js';
import { Amnesia } from './amnesia.js';
import { Cohort } from './cohort.js';
import type { Context } from './context.js';
import { Council } from './council.js';
import { Door } from './door.js';
import { duties } from './duties.js';
import { Invites } from './invites.js';
import type { Visitor } from './lobby.js';
import { Outbox } from './outbox.js';
import type { Records } from './records.js';

const SHARES = 'shares-content';
const HAS_MET = 'has-met';
const EXPIRY_CHECK_MS = 60_000;

export interface SeatOptions {
  readonly founding: Founding;
  readonly records: Records;
  /** Whether the node has works that its operator has not agreed to publish. */
  readonly hasPrivateWorks: () => boolean;
  /** Told of decisions in the step that applies them. */
  readonly decided: (outcomes: readonly Outcome[]) => void;
}

/** This node's place in one federation: its copy of the log, and all that it asks of that. */
export class Seat {
  readonly founding: Founding;
  readonly cohort: Cohort;
  readonly council: Council;
  readonly outbox: Outbox;
  readonly invites: Invites;
  readonly door: Door;
  private readonly amnesia: Amnesia;
  private readonly expiryCheck: Coalescer;
  private sharesContent = false;

  constructor(
    private readonly context: Context,
    private readonly options: SeatOptions,
  ) {
    const { founding, records, decided } = options;
    this.founding = founding;
    this.cohort = new Cohort(records, context.clock);
    const council = (this.council = new Council(context, founding, records, (outcomes) => {
      for (const outcome of outcomes) this.note(outcome);
      this.invites.noteSpent();
      this.reviewSharing();
      decided(outcomes);
    }));
    this.outbox = new Outbox(context, founding.id, records, council);
    this.invites = new Invites(context, founding.id, records, council);
    this.door = new Door(context, founding, council, this.invites);
    this.amnesia = new Amnesia(context, founding.id, council, this.outbox);
    this.expiryCheck = new Coalescer(context.clock, EXPIRY_CHECK_MS, context.attend);
    this.reviewSharing();
  }

  get isMember(): boolean {
    return this.council.membership.has(this.context.identity.id);
  }

  /** Whether this node has ever been linked to a fellow member. */
  get hasMet(): boolean {
    return this.options.records.get(HAS_MET) === true;
  }

  /** The log has it as a member of an open federation, but its works are not to be published. */
  get isWithheld(): boolean {
    return this.isMember && !this.sharesContent;
  }

  /** Call it before the council's first step. */
  begin(): void {
    this.amnesia.enforce();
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
    if (this.amnesia.isSittingOut || fault?.kind === 'forgotten') this.context.attend();
  }

  /** A node that asks to join another federation, or may be about to, lets nobody into its own. */
  attend(visitors: readonly Visitor[], isMoving: boolean): void {
    const { context, council, outbox, door } = this;
    if (context.replicator.members.peers.size > 0) this.options.records.set(HAS_MET, true);
    door.attend(this.isMember && !isMoving ? visitors : []);
    this.amnesia.enforce();
    this.amnesia.attend();
    outbox.pump();
    if (outbox.entries.length === 0 && !isMoving) this.takeUpDuty();
    if (council.charter.proposals.length > 0) this.expiryCheck.request();
  }

  stop(): void {
    for (const part of [this.council, this.cohort, this.door, this.amnesia]) part.stop();
    this.expiryCheck.cancel();
  }

  private note(outcome: Outcome): void {
    this.amnesia.observe(outcome);
    if (outcome.by === this.context.identity.id) this.outbox.end(outcome.id, outcome);
    for (const event of outcome.events) {
      if (event.type === 'joined') this.door.noteGuest();
      const passed = event.type === 'passed' ? event.motion.type : undefined;
      if (passed === 'expel' || passed === 'demote') this.cohort.dissolve();
    }
  }

  /**
   * A card can lie about the mode, and anyone can get a node let into an open federation. So the log
   * itself is asked, each time that the node comes in.
   */
  private reviewSharing(): void {
    const { founding, records, hasPrivateWorks } = this.options;
    const self = this.context.identity.id;
    const { charter, membership } = this.council;
    if (membership.former(self)?.how === 'rotated') return;
    const isHarmless =
      founding.by === self || charter.policy.mode === 'closed' || !hasPrivateWorks();
    this.sharesContent = this.isMember && (records.get(SHARES) === true || isHarmless);
    records.set(SHARES, this.sharesContent);
  }

  private takeUpDuty(): void {
    const { identity, book, clock, restrictsReading } = this.context;
    const { charter, membership } = this.council;
    const circumstances = {
      ...{ self: identity.id, charter, membership, now: secondsOf(clock.now()) },
      ...{
        named: book.namedNodes().filter((node) => !this.amnesia.mayBeAhead(node)),
        cohort: this.cohort.nodes,
      },
      ...{ knocks: this.door.knocks(), mayAddGuest: this.door.mayAddGuest, restrictsReading },
    };
    for (const act of duties(circumstances)) {
      if (this.outbox.refusalOf([act]) !== null) continue;
      this.outbox.add([act]);
      return;
    }
  }
}
