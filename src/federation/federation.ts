import { describeEvent, type Outcome } from '../governance/events.js';
import { type Founding, readFounding } from '../governance/founding.js';
import { Membership } from '../governance/membership.js';
import { DEFAULT_POLICY, type FederationMode, type Policy } from '../governance/policy.js';
import { DecodeError } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Peer } from '../replication/peer.js';
import type { Governance } from '../replication/replicator.js';
import { Coalescer } from '../runtime/clock.js';
import { ADDRESSES_PER_NODE_MAX } from '../runtime/limits.js';
import { Adviser } from './advice.js';
import type { Context } from './context.js';
import { Lobby } from './lobby.js';
import { type LobbyMessage, readLobbyMessage } from './lobby-messages.js';
import { Affiliation, newFounding } from './records.js';
import { Seat } from './seat.js';
import { Seeker, type SeekerOptions } from './seeker.js';

/** Nodes that start together are in each other's way for a moment, which is not worth a warning. */
const ADVICE_DELAY_MS = 2000;
/** After a start, a node that is alone lets nobody in for this long, unless all its peers answer. */
const SEARCH_WINDOW_MS = 10_000;
/** After a start, a node that is out asks for this long whether it has been let back in. */
const RETURN_WINDOW_MS = 60_000;

export type Role = 'voter' | 'replica' | 'pending' | 'expelled';

/** This node's place in its federation. */
export interface Overview {
  readonly federationId: Hash | null;
  readonly mode: FederationMode;
  readonly role: Role;
  readonly members: number;
  readonly voters: number;
}

export interface FederationOptions extends Omit<Context, 'attend'>, SeekerOptions {
  readonly name: string;
  /** That of a federation that this node founds. */
  readonly mode: FederationMode | undefined;
  /** What points a `federation` command at this node, with a space before it. */
  readonly commandFlags: string;
  readonly addresses: () => readonly string[];
  /** Told in the step that changes the membership, and once at the start. */
  readonly changed: () => void;
}

/** The governance plane of a node. It finds a federation, and then keeps the node's seat in it. */
export class Federation implements Governance {
  readonly context: Context;
  seat: Seat | undefined;
  isStopped = false;
  private readonly affiliation: Affiliation;
  private readonly lobby: Lobby;
  private readonly seeker: Seeker;
  private readonly adviser: Adviser;
  private readonly advice: Coalescer;
  private readonly searchWindow: Coalescer;
  private readonly returnWindow: Coalescer;
  private readonly watchers = new Set<() => void>();
  private awaitsAnswers = true;
  private isListening = false;
  private isAskingBack = true;
  private isAttendDue = false;

  constructor(private readonly options: FederationOptions) {
    const context = (this.context = { ...options, attend: () => this.attend() });
    this.affiliation = new Affiliation(context.store, context.commit);
    this.lobby = new Lobby(context);
    this.seeker = new Seeker(context, options, this.lobby, this.affiliation);
    this.adviser = new Adviser(context, this.seeker, this.lobby, options.commandFlags);
    this.advice = new Coalescer(context.clock, ADVICE_DELAY_MS, () =>
      this.adviser.advise(this.seat),
    );
    this.searchWindow = new Coalescer(context.clock, SEARCH_WINDOW_MS, () => {
      this.awaitsAnswers = false;
      this.attend();
    });
    this.returnWindow = new Coalescer(context.clock, RETURN_WINDOW_MS, () => {
      this.isAskingBack = false;
      context.replicator.dialer.review();
    });
    const founding = this.affiliation.current();
    this.seat = founding && this.seatIn(founding);
  }

  get membership(): Membership {
    return this.seat?.isWithheld === false ? this.seat.council.membership : Membership.NONE;
  }

  get policy(): Policy {
    return (
      this.membership.charter?.policy ?? { ...DEFAULT_POLICY, mode: this.options.mode ?? 'closed' }
    );
  }

  /** From the decision on, nothing more may be closed to readers. */
  get isOpenOrOpening(): boolean {
    return this.policy.mode === 'open' || (this.membership.charter?.consents ?? null) !== null;
  }

  /** Whether this node has asked for a new key, or been given one, and still runs under the old. */
  get isRotating(): boolean {
    const acts = this.seat?.outbox.entries.flatMap((entry) => entry.acts) ?? [];
    const former = this.membership.former(this.context.identity.id);
    return former?.how === 'rotated' || acts.some(({ type }) => type === 'rotate');
  }

  overview(): Overview {
    const { federation, size, charter } = this.membership;
    const { role, policy } = this;
    if (role === 'pending') {
      return { federationId: null, mode: policy.mode, role, members: 0, voters: 0 };
    }
    const voters = charter?.members.filter(({ rank }) => rank === 'voter').length ?? 0;
    return { federationId: federation, mode: policy.mode, role, members: size, voters };
  }

  whyOutside(): string | undefined {
    return this.adviser.whyOutside(this.seat);
  }

  /** Calls `watcher` after whatever might have changed, until the returned function is called. */
  watch(watcher: () => void): () => void {
    this.watchers.add(watcher);
    return () => this.watchers.delete(watcher);
  }

  /** Resolves with the key that has replaced this node's, once the log says so. */
  succession(): Promise<NodeId> {
    return new Promise((resolve) => {
      const check = (): void => {
        const successor = this.membership.former(this.context.identity.id)?.successor ?? null;
        if (successor !== null) this.context.commit.afterFlush(() => resolve(successor));
      };
      this.watch(check);
      check();
    });
  }

  start(): void {
    this.searchWindow.request();
    this.returnWindow.request();
    this.options.changed();
    this.seat?.begin();
    this.seat?.council.tick();
    this.review();
  }

  /** Only now may it found a federation, so that a start that fails leaves none behind. */
  listening(): void {
    this.isListening = true;
    this.review();
  }

  stop(): void {
    this.isStopped = true;
    this.seat?.stop();
    for (const timer of [this.advice, this.searchWindow, this.returnWindow]) timer.cancel();
    for (const watcher of this.watchers) watcher();
  }

  wantsLinkTo(node: NodeId): boolean {
    const { identity, book } = this.context;
    const { membership } = this;
    if (node === identity.id) return false;
    if (node === this.seeker.target?.host) return true;
    if (membership.former(node) !== undefined) return false;
    if (membership.former(identity.id) !== undefined && !this.isAskingBack) return false;
    return membership.has(node) || book.names(node);
  }

  linkOpened(peer: Peer): void {
    this.lobby.add(peer);
    this.shareCards();
  }

  linkClosed(peer: Peer): void {
    this.lobby.remove(peer);
    this.seat?.council.remove(peer);
    this.attend();
  }

  receive(peer: Peer, type: 'lobby' | 'consensus', text: string): void {
    if (this.isStopped) return;
    if (type === 'lobby') this.receiveInLobby(peer, readLobbyMessage(text));
    else if (this.holdsOurLog(peer)) this.seat?.receive(peer, text);
  }

  attend(): void {
    if (this.isAttendDue) return;
    this.isAttendDue = true;
    this.context.clock.soon(() => {
      this.isAttendDue = false;
      if (!this.isStopped) this.context.commit.unattended(() => this.review());
    });
  }

  private get role(): Role {
    const self = this.context.identity.id;
    const { membership } = this;
    const { federation = membership.federation } = this.seeker.target ?? {};
    if (federation !== membership.federation) return 'pending';
    if (membership.former(self) !== undefined) return 'expelled';
    if (!membership.has(self)) return 'pending';
    return membership.isVoter(self) ? 'voter' : 'replica';
  }

  private review(): void {
    const { seeker, lobby, context } = this;
    const { host } = seeker.target ?? {};
    seeker.review(this.seat);
    const isFounder = seeker.search?.isFounder === true && seeker.target === undefined;
    // One that holds a log which does not name it yet is behind, and must not start over.
    if (isFounder && this.isListening && this.seat === undefined) this.found();
    if (seeker.target?.host !== host) context.replicator.dialer.review();
    const isMoving = seeker.target !== undefined;
    if (!isMoving) this.seat?.cohort.add(seeker.search?.cycle ?? []);
    const mayMove = this.awaitsAnswers && seeker.search?.isComplete === false;
    this.shareCards();
    this.seat?.attend(lobby.visitors(), isMoving || mayMove);
    this.advice.request();
    for (const watcher of this.watchers) watcher();
  }

  private shareCards(): void {
    const { name, addresses } = this.options;
    const own = { name, addresses: addresses().slice(0, ADDRESSES_PER_NODE_MAX) };
    const card = { ...own, mode: this.policy.mode, ...this.seeker.cardFields(this.seat) };
    this.lobby.share(card, this.seeker.search?.followed ?? []);
  }

  private receiveInLobby(peer: Peer, message: LobbyMessage): void {
    const { seeker, lobby, seat } = this;
    const card = lobby.cardAt(peer);
    const isAsked = card?.isMember === true && card.federation === seeker.target?.federation;
    switch (message.type) {
      case 'cards':
        lobby.receive(peer, message.cards);
        if (this.holdsOurLog(peer)) seat?.council.add(peer);
        else seat?.council.remove(peer);
        break;
      case 'answer':
        // Only its issuer knows an invite.
        if (isAsked && (message.answer !== 'invite-void' || peer.id === seeker.target?.host)) {
          seeker.answer = message.answer;
        }
        break;
      case 'welcome':
        if (isAsked && !seeker.isHeldBack) this.acceptWelcome(message.founding);
        break;
      case 'knock':
        if (this.context.replicator.members.peers.has(peer))
          seat?.door.hearsay.receive(peer, message);
    }
    this.attend();
  }

  private holdsOurLog(peer: Peer): boolean {
    return this.seat !== undefined && this.lobby.cardAt(peer)?.federation === this.seat.founding.id;
  }

  private acceptWelcome(certificate: string): void {
    // The seeker's view is a step old, and this node may have admitted someone in that step.
    this.seeker.review(this.seat);
    const wanted = this.seeker.target?.federation;
    if (wanted === undefined || wanted === this.seat?.founding.id) return;
    const founding = readFounding(certificate);
    if (founding === undefined) throw new DecodeError('a founding certificate does not hold');
    if (founding.id !== wanted) return;
    const isNew = this.enter(founding);
    // This key founded it, and then the disk was lost.
    if (isNew && founding.by === this.context.identity.id) this.seat?.council.sitOut(true);
  }

  private found(): void {
    const policy = { ...DEFAULT_POLICY, mode: this.options.mode ?? 'closed' };
    const terms = { policy, predecessor: null, expelled: [], takedowns: [] };
    const founding = newFounding(this.context, terms);
    this.affiliation.noteSafeIn(founding.id);
    this.enter(founding);
    this.seeker.review(this.seat);
    this.context.log.info(
      { federation_id: founding.id, mode: policy.mode },
      'founded a federation',
    );
  }

  private enter(founding: Founding): boolean {
    return this.context.commit.atomically(() => {
      const isNew = this.affiliation.enter(founding);
      this.seat?.stop();
      const seat = (this.seat = this.seatIn(founding));
      seat.begin();
      // A peer takes consensus messages only after a card that names the log.
      this.shareCards();
      for (const { peer } of this.lobby.visitors())
        if (this.holdsOurLog(peer)) seat.council.add(peer);
      this.options.changed();
      return isNew;
    });
  }

  private seatIn(founding: Founding): Seat {
    const records = this.affiliation.recordsOf(founding.id);
    const { hasPrivateWorks } = this.options;
    const decided = (outcomes: readonly Outcome[]): void => this.decided(outcomes);
    return new Seat(this.context, { founding, records, hasPrivateWorks, decided });
  }

  private decided(outcomes: readonly Outcome[]): void {
    const { log, commit } = this.context;
    const slot = outcomes.at(-1)?.slot;
    const lines = outcomes.flatMap(({ events }) => events.map(describeEvent));
    if (lines.length > 0)
      commit.afterFlush(() => log.info({ slot }, `decided: ${lines.join('; ')}`));
    this.options.changed();
    this.attend();
  }
}
