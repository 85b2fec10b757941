import type { Membership } from '../governance/membership.js';
import type { BlockRef } from '../ledger/block.js';
import type { NodeId } from '../ledger/identity.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Pack } from '../ledger/pack.js';
import { screenPack, type Verdict, wasteOfRefusing } from '../ledger/screening.js';
import { type Clock, Coalescer, type Timer } from '../runtime/clock.js';
import { present } from '../runtime/invariant.js';
import { PACK_BYTES_MAX } from '../runtime/limits.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Room } from '../storage/room.js';
import type { Drops } from './drops.js';
import {
  encodeMessage,
  type Message,
  type Page,
  type Pull,
  REFS_PER_MESSAGE_MAX,
} from './messages.js';
import { PageServer } from './page-server.js';
import type { Peer } from './peer.js';
import { type PageOutcome, Puller } from './puller.js';
import { Quotas } from './quotas.js';
import { Resends } from './resends.js';
import { isVouched } from './vouching.js';
import { Waste } from './waste.js';

/** Long enough for a block's own node to reach a peer first, so that the peer need not pull it. */
const ANNOUNCE_DELAY_MS = 50;

export type SyncMessage = Extract<Message, { type: 'heads' | 'push' | 'pull' | 'probe' | 'page' }>;

export interface BlockSyncOptions {
  readonly ledger: Ledger;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly drops: Drops;
  readonly clock: Clock;
  readonly membership: () => Membership;
  /** Told whenever the ledger has grown. */
  readonly grown: () => void;
  /** Appends and applies screened blocks. */
  readonly accept: (pack: Pack) => void;
  /** Whether one node says that it has a link to another. */
  readonly isLinked: (from: NodeId, to: NodeId) => boolean;
}

/** How a peer hears of new blocks. */
type Way = 'push' | 'announce' | 'confirm';

interface Session {
  readonly server: PageServer;
  readonly announce: () => void;
  readonly serve: () => void;
  /** The latest pull. It waits here while the link is congested, or its peer has pulled too much again. */
  pull: Pull | undefined;
  resumption: Timer | undefined;
}

/**
 * Keeps peers' ledgers level with ours. Each new block reaches each peer in one of two ways: it is
 * pushed, or our heads are announced and the peer pulls. Pulling alone would be enough.
 */
export class BlockSync {
  private readonly sessions = new Map<Peer, Session>();
  private readonly quotas: Quotas;
  /** Of the packs that peers send. */
  private readonly waste: Waste;
  private readonly resends: Resends;
  private readonly puller: Puller;
  private readonly uninformed = new Set<Peer>();
  private readonly announcer: Coalescer;
  /** Those that should have had a block from its own node. They are told in case they did not. */
  private readonly unconfirmed = new Set<Peer>();
  private readonly confirmer: Coalescer;

  constructor(private readonly options: BlockSyncOptions) {
    this.quotas = new Quotas(options.membership, options.clock);
    this.waste = new Waste(options.clock);
    this.resends = new Resends(options.clock);
    this.puller = new Puller(options.ledger, options.commit, options.clock, (node) =>
      Math.max(this.quotas.delayMs(node), this.waste.delayMs(node), options.room.delayMs),
    );
    this.announcer = new Coalescer(options.clock, ANNOUNCE_DELAY_MS, () =>
      this.announceTo(this.uninformed),
    );
    this.confirmer = new Coalescer(options.clock, ANNOUNCE_DELAY_MS, () =>
      this.announceTo(this.unconfirmed),
    );
  }

  get isPulling(): boolean {
    return !this.puller.isIdle;
  }

  add(peer: Peer): void {
    const { ledger } = this.options;
    const session: Session = {
      server: new PageServer(ledger, (page) => this.resends.noteSent(peer.id, page)),
      announce: () => peer.send({ type: 'heads', refs: ledger.heads() }),
      serve: () => this.serve(peer, session),
      pull: undefined,
      resumption: undefined,
    };
    this.sessions.set(peer, session);
    this.puller.add(peer);
    session.announce();
  }

  remove(peer: Peer): void {
    this.sessions.get(peer)?.resumption?.cancel();
    this.sessions.delete(peer);
    this.uninformed.delete(peer);
    this.unconfirmed.delete(peer);
    this.puller.remove(peer);
  }

  /** Quotas may have changed, and a peer that refused our last page may take it now. */
  membershipChanged(): void {
    const isMember = (node: NodeId): boolean => this.options.membership().has(node);
    this.quotas.review();
    this.waste.keepOnly(isMember);
    this.resends.keepOnly(isMember);
    for (const peer of this.sessions.keys()) this.uninformed.add(peer);
    if (this.uninformed.size > 0) this.announcer.request();
    this.puller.pullNext();
  }

  stop(): void {
    this.announcer.cancel();
    this.confirmer.cancel();
    for (const { resumption } of this.sessions.values()) resumption?.cancel();
  }

  /** Sends a pack that this node has just signed. */
  publish(pack: Pack): void {
    this.puller.noteWritten();
    this.spread(pack, undefined, () => 'push');
  }

  receive(peer: Peer, message: SyncMessage): void {
    switch (message.type) {
      case 'heads':
        if (this.mayBeAhead(message.refs)) this.puller.noteAhead(peer);
        return;
      case 'push':
        this.receivePush(peer, message.pack);
        return;
      case 'pull':
        this.sessionOf(peer).pull = message;
        peer.whenClear(this.sessionOf(peer).serve);
        return;
      case 'probe':
        this.puller.answerProbe(peer, message.refs);
        return;
      case 'page':
        this.puller.receivePage(peer, message.more, () => this.takePage(peer, message));
    }
  }

  private announceTo(peers: Set<Peer>): void {
    for (const peer of peers) peer.whenClear(this.sessionOf(peer).announce);
    peers.clear();
  }

  private serve(peer: Peer, session: Session): void {
    const { clock, membership } = this.options;
    const delayMs = this.resends.delayMs(peer.id);
    session.resumption?.cancel();
    if (delayMs > 0) session.resumption = clock.after(delayMs, () => peer.whenClear(session.serve));
    else peer.send(session.server.answer(present(session.pull), membership().slot));
  }

  /** A list of heads that fills its message may have been cut short. */
  private mayBeAhead(heads: readonly BlockRef[]): boolean {
    if (heads.length === REFS_PER_MESSAGE_MAX) return true;
    return heads.some((head) => this.options.ledger.find(head) === undefined);
  }

  private receivePush(source: Peer, bytes: Uint8Array): void {
    const { commit, room, membership, isLinked } = this.options;
    // A push is read only if the largest could be afforded, so repeated pushes hold up no pull.
    const isPaced =
      this.quotas.delayMs(source.id) > 0 || this.waste.delayMs(source.id, PACK_BYTES_MAX) > 0;
    const isBehind = commit.isBacklogged || room.isFull || this.puller.isPagingFrom(source);
    const verdict = isBehind || isPaced ? undefined : this.screen(source, bytes);
    if (verdict === undefined || verdict.kind === 'unattached') {
      this.puller.noteAhead(source);
    } else if (verdict.kind !== 'new') {
      this.countIfBad(source, verdict);
    } else if (!isVouched(verdict.pack.blocks, membership())) {
      this.waste.charge(source.id, wasteOfRefusing(verdict.pack.blocks));
      this.puller.noteAhead(source);
    } else {
      this.accept(source, verdict.pack);
      const signers = [...new Set(verdict.pack.blocks.map((block) => block.node))];
      const hearsItself = ({ id }: Peer): boolean =>
        signers.every((signer) => signer === id || isLinked(id, signer));
      this.spread(verdict.pack, source, (peer) => (hearsItself(peer) ? 'confirm' : 'push'));
    }
  }

  /**
   * The member's block that vouches for an outsider's may lie many pages on. So a server that knows
   * of every removal is taken at its word, which gives a liar nothing: it could sign such a block.
   */
  private takePage(source: Peer, { pack, slot }: Page): PageOutcome {
    if (pack.length === 0) return 'known';
    const verdict = this.screen(source, pack);
    if (verdict.kind !== 'new') return this.countIfBad(source, verdict);
    const membership = this.options.membership();
    const isInformed = slot >= membership.lastRemoval;
    if (!isInformed && !isVouched(verdict.pack.blocks, membership)) {
      this.waste.charge(source.id, wasteOfRefusing(verdict.pack.blocks));
      return 'unvouched';
    }
    this.accept(source, verdict.pack);
    // A catch-up is not pushed on: the other peers probably have it already.
    this.spread(verdict.pack, source, () => 'announce');
    return 'new';
  }

  private screen(source: Peer, bytes: Uint8Array): Verdict {
    const screening = screenPack(bytes, this.options.ledger);
    this.waste.charge(source.id, screening.waste);
    return screening;
  }

  private accept(source: Peer, pack: Pack): void {
    this.quotas.charge(source.id, pack.blocks);
    this.options.accept(pack);
  }

  private countIfBad(source: Peer, verdict: Exclude<Verdict, { kind: 'new' }>): 'known' | 'bad' {
    if (verdict.kind === 'known') return 'known';
    this.options.drops.count(source.id, verdict.kind, verdict.detail);
    return 'bad';
  }

  private spread(pack: Pack, source: Peer | undefined, wayTo: (peer: Peer) => Way): void {
    this.options.grown();
    let push: Uint8Array | undefined;
    for (const peer of this.sessions.keys()) {
      if (peer === source) continue;
      const way = wayTo(peer);
      if (way === 'confirm') {
        this.unconfirmed.add(peer);
        // Every node does this to every other, so the rate is bounded for a node and not for a link.
        this.confirmer.request(ANNOUNCE_DELAY_MS * this.sessions.size);
      } else if (way === 'push' && !peer.isCongested) {
        push ??= encodeMessage({ type: 'push', pack: pack.bytes });
        peer.sendEncoded(push);
      } else {
        this.uninformed.add(peer);
        this.announcer.request();
      }
    }
  }

  private sessionOf(peer: Peer): Session {
    return present(this.sessions.get(peer));
  }
}
