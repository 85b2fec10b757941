import type { BlockRef } from '../ledger/block.js';
import type { NodeId } from '../ledger/identity.js';
import type { Ledger } from '../ledger/ledger.js';
import type { Pack } from '../ledger/pack.js';
import { screenPack, type Verdict } from '../ledger/screening.js';
import { type Clock, Coalescer } from '../runtime/clock.js';
import { present } from '../runtime/invariant.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Drops } from './drops.js';
import { encodeMessage, type Message, REFS_PER_MESSAGE_MAX } from './messages.js';
import { PageServer } from './page-server.js';
import type { Peer } from './peer.js';
import { Puller } from './puller.js';

/** Long enough for a block's own node to reach a peer first, so that the peer need not pull it. */
const ANNOUNCE_DELAY_MS = 50;

export type SyncMessage = Extract<Message, { type: 'heads' | 'push' | 'pull' | 'probe' | 'page' }>;

export interface BlockSyncOptions {
  readonly ledger: Ledger;
  readonly commit: GroupCommit;
  readonly drops: Drops;
  readonly clock: Clock;
  /** Appends and applies screened blocks. */
  readonly accept: (pack: Pack) => void;
  /** Whether one node says that it has a link to another. */
  readonly isLinked: (from: NodeId, to: NodeId) => boolean;
}

interface Session {
  readonly server: PageServer;
  readonly announce: () => void;
  readonly serve: () => void;
  /** The latest pull. It waits here while the link is congested. */
  pull: { readonly round: number; readonly refs: readonly BlockRef[] } | undefined;
}

/**
 * Keeps peers' ledgers level with ours. Each new block reaches each peer in one of two ways: it is
 * pushed, or our heads are announced and the peer pulls. Pulling alone would be enough.
 */
export class BlockSync {
  private readonly sessions = new Map<Peer, Session>();
  private readonly puller: Puller;
  private readonly uninformed = new Set<Peer>();
  private readonly announcer: Coalescer;

  constructor(private readonly options: BlockSyncOptions) {
    this.puller = new Puller(options.ledger, options.commit, options.clock);
    this.announcer = new Coalescer(options.clock, ANNOUNCE_DELAY_MS, () => {
      for (const peer of this.uninformed) peer.whenClear(this.sessionOf(peer).announce);
      this.uninformed.clear();
    });
  }

  add(peer: Peer): void {
    const { ledger } = this.options;
    const session: Session = {
      server: new PageServer(ledger),
      announce: () => peer.send({ type: 'heads', refs: ledger.heads() }),
      serve: () => {
        const { round, refs } = present(session.pull);
        peer.send(session.server.answer(round, refs));
      },
      pull: undefined,
    };
    this.sessions.set(peer, session);
    this.puller.add(peer);
    session.announce();
  }

  remove(peer: Peer): void {
    this.sessions.delete(peer);
    this.uninformed.delete(peer);
    this.puller.remove(peer);
  }

  stop(): void {
    this.announcer.cancel();
  }

  /** Sends a pack that this node has just signed. */
  publish(pack: Pack): void {
    this.spread(pack, undefined, () => true);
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
        this.puller.receivePage(peer, message.more, () => this.takePage(peer, message.pack));
    }
  }

  /** A list of heads that fills its message may have been cut short. */
  private mayBeAhead(heads: readonly BlockRef[]): boolean {
    if (heads.length === REFS_PER_MESSAGE_MAX) return true;
    return heads.some((head) => this.options.ledger.find(head) === undefined);
  }

  private receivePush(source: Peer, bytes: Uint8Array): void {
    const { ledger, commit, accept, isLinked } = this.options;
    const verdict = commit.isBacklogged ? undefined : screenPack(bytes, ledger);
    if (verdict === undefined || verdict.kind === 'unattached') {
      this.puller.noteAhead(source);
    } else if (verdict.kind === 'new') {
      accept(verdict.pack);
      const signers = [...new Set(verdict.pack.blocks.map((block) => block.node))];
      const hearsItself = ({ id }: Peer): boolean =>
        signers.every((signer) => signer === id || isLinked(id, signer));
      this.spread(verdict.pack, source, (peer) => !hearsItself(peer));
    } else {
      this.countIfBad(source, verdict);
    }
  }

  private takePage(source: Peer, bytes: Uint8Array): 'new' | 'known' | 'bad' {
    if (bytes.length === 0) return 'known';
    const verdict = screenPack(bytes, this.options.ledger);
    if (verdict.kind !== 'new') return this.countIfBad(source, verdict);
    this.options.accept(verdict.pack);
    // A catch-up is not pushed on: the other peers probably have it already.
    this.spread(verdict.pack, source, () => false);
    return 'new';
  }

  private countIfBad(source: Peer, verdict: Exclude<Verdict, { kind: 'new' }>): 'known' | 'bad' {
    if (verdict.kind === 'known') return 'known';
    this.options.drops.count(source.id, verdict.kind, verdict.detail);
    return 'bad';
  }

  private spread(pack: Pack, source: Peer | undefined, shouldPush: (peer: Peer) => boolean): void {
    let push: Uint8Array | undefined;
    for (const peer of this.sessions.keys()) {
      if (peer === source) continue;
      if (shouldPush(peer) && !peer.isCongested) {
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
