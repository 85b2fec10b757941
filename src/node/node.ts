import type { Network } from '../../transport/network.js';
import { Blobs } from '../blobs/blobs.js';
import type { Author } from '../content/terms.js';
import { Federation, type Overview } from '../federation/federation.js';
import type { Invite } from '../federation/invite-token.js';
import { Operator } from '../federation/operator.js';
import { reportOn, type SeatReport } from '../federation/report.js';
import { asLine } from '../governance/fields.js';
import type { FederationMode } from '../governance/policy.js';
import type { Hash } from '../ledger/hash.js';
import { Identity, type NodeId } from '../ledger/identity.js';
import { AddressBook, type NamedPeer } from '../replication/address-book.js';
import type { DropReason } from '../replication/drops.js';
import { GatewayOrigins } from '../replication/gateway-origins.js';
import { Replicator } from '../replication/replicator.js';
import type { Clock } from '../runtime/clock.js';
import { LABEL_LENGTH_MAX } from '../runtime/limits.js';
import type { Log } from '../runtime/log.js';
import { Notices } from '../runtime/notices.js';
import type { Random } from '../runtime/random.js';
import { NoRoomRefusal } from '../runtime/refusal.js';
import { encodeBackup } from '../storage/backup-file.js';
import { GroupCommit } from '../storage/group-commit.js';
import { ReadOnlyStore } from '../storage/read-only-store.js';
import { Room } from '../storage/room.js';
import { Settings } from '../storage/settings.js';
import { StagedStore } from '../storage/staged-store.js';
import type { Store } from '../storage/store.js';
import { Access } from './access.js';
import { announcerOf, wantOf } from './announcements.js';
import { KINDS } from './catalog.js';
import { ChangeWriter } from './change-writer.js';
import { ConflictEvents } from './conflict-events.js';
import { Documents } from './documents.js';
import { Grabs } from './grabs.js';
import { Hypertext } from './hypertext.js';
import { isAboutRights } from './kinds.js';
import { LibraryEvents } from './library-events.js';
import { Publishing } from './publishing/publishing.js';
import { Readmission } from './readmission.js';
import { Replica } from './replica.js';
import { Scribe } from './scribe.js';
import { Snapshots } from './snapshots.js';
import { StoredBlob } from './stored-blob.js';
import { WorkEditor } from './work-editor.js';
import { WorkEvents } from './work-events.js';
import { WorkReader } from './work-reader.js';

/** Everything through which a node touches the world. A simulation replaces all of it. */
export interface NodeOptions {
  readonly secretKey: Uint8Array;
  /** The secret that is to replace it. It must be durable, and the same until it has. */
  readonly nextKey: () => Uint8Array;
  readonly store: Store;
  readonly network: Network;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Log;
  /** Added to those of earlier runs. */
  readonly peers: readonly NamedPeer[];
  /** The mode of a federation that this node founds. `open` also lets it bring works to one. */
  readonly mode?: FederationMode | undefined;
  readonly invite?: Invite | undefined;
  readonly name?: string | undefined;
  /** What points a `federation` command at this node, with a space before it. */
  readonly commandFlags?: string | undefined;
  /** For a store in which a write has failed: the node serves reads, and stays off the network. */
  readonly isReadOnly?: boolean | undefined;
  /** How many revisions a work may have beyond its snapshot. Simulations lower it. */
  readonly snapshotLagMax?: number | undefined;
}

export interface NodeStatus extends Overview {
  readonly peers: number;
  readonly blocks: number;
  readonly digest: Hash;
}

/** Counts since start-up. */
export interface NodeCounters {
  readonly dropped: Readonly<Record<DropReason, number>>;
  readonly invalidChanges: number;
  readonly failedDials: number;
}

/**
 * Puts the planes together. Its parts answer from memory, at once; a caller must pass whatever it
 * learns through {@link afterFlush} before it tells anyone.
 */
export class Node {
  readonly id: NodeId;
  readonly clock: Clock;
  readonly reader: WorkReader;
  readonly editor: WorkEditor;
  readonly documents: Documents;
  readonly hypertext: Hypertext;
  readonly publishing: Publishing;
  readonly snapshots: Snapshots;
  readonly blobs: Blobs;
  readonly access: Access;
  readonly grabs: Grabs;
  readonly events: WorkEvents;
  readonly conflictEvents: ConflictEvents;
  readonly libraryEvents: LibraryEvents;
  readonly federation: Federation;
  readonly operator: Operator;
  readonly origins: GatewayOrigins;
  readonly room: Room;
  /** Resolves if the node can no longer write to its store. It has then stopped answering. */
  readonly failure: Promise<unknown>;

  private readonly startedAt: number;
  private readonly commit: GroupCommit;
  private readonly scribe: Scribe;
  private readonly name: string;
  private readonly replicator: Replicator;
  private readonly readmission: Readmission;

  private constructor(
    private readonly options: NodeOptions,
    store: StagedStore,
    private readonly replica: Replica,
  ) {
    const { clock, random } = options;
    const { ledger, library } = replica;
    const identity = new Identity(options.secretKey);
    const commit = new GroupCommit(store, clock, () => {
      scribe.sign();
      conflictEvents.announce();
      this.libraryEvents.announce();
      this.hypertext.stage();
      library.stage();
      library.shedIdle(clock.elapsed());
    });
    const room = (this.room = new Room(options.store, clock, options.log));
    const events = new WorkEvents(commit);
    this.libraryEvents = new LibraryEvents(commit);
    const conflictEvents: ConflictEvents = new ConflictEvents(library, commit, clock);
    const scribe: Scribe = new Scribe({
      ...{ identity, replica, commit, room, clock },
      signed: (pack) => replicator.blocks.publish(pack),
      revised: (applied, session) => {
        const { stored, revision } = applied;
        events.tell(stored.subject, { type: 'revised', revision, session });
        conflictEvents.noteRevised(stored.subject);
        this.hypertext.noteRevised(applied);
        this.snapshots.consider(stored);
        this.libraryEvents.noteRevised(applied);
        if (isAboutRights(stored.kind)) this.rightsChanged();
        if (stored instanceof StoredBlob) this.blobs.noteAnnounced(wantOf(stored, ledger, this.id));
      },
    });
    const grabs: Grabs = new Grabs({
      ...{ events, commit },
      mayEdit: (subject, session) => this.access.viewerOf(session).mayEdit(subject),
      leaseOn: (subject) => replicator.leases.holderOf(subject),
      authorOf: (session) => this.access.accounts.readerOf(session),
      publish: (grab) => {
        // So that peers have a holder's last edit before they hear of its release.
        commit.atomically(() => scribe.sign());
        replicator.gossip.publishGrab(grab);
      },
    });

    const settings = new Settings(store, commit);
    const book = new AddressBook(settings);
    for (const peer of options.peers) book.name(peer);
    const name = asLine(options.name ?? '', LABEL_LENGTH_MAX);
    const shared = {
      ...options,
      identity,
      name,
      commit,
      room,
      book,
      notices: new Notices(options.log, clock),
    };
    const replicator: Replicator = new Replicator({
      ...{ ...shared, ledger, governance: () => federation },
      blobs: () => this.blobs.sync,
      accept: (pack) => scribe.accept(pack),
      grabs: () => grabs.own,
      leaseChanged: (subject) => grabs.announce(subject),
    });

    const addresses = (): string[] => options.network.addresses();
    const federation: Federation = new Federation({
      ...{ ...shared, store, settings, replicator, addresses },
      ...{ mode: options.mode, invite: options.invite, commandFlags: options.commandFlags ?? '' },
      namesPeers: options.peers.length > 0,
      restrictsReading: () => replica.guard.restrictsReading,
      hasPrivateWorks: () =>
        options.mode === 'open'
          ? replica.guard.restrictsReading
          : KINDS.some((kind) => library.catalogs[kind].count > 0),
      changed: () => {
        const { membership } = federation;
        replicator.membershipChanged();
        this.blobs.charterChanged();
        if (membership.has(identity.id)) scribe.vouch((node) => membership.has(node));
      },
    });

    this.id = identity.id;
    this.reader = new WorkReader(replica, identity.id);
    const authorOf = (session: number): Author => this.access.accounts.authorOf(session);
    const sign = (): void => commit.atomically(() => scribe.sign());
    const writer = new ChangeWriter({ self: identity.id, replica, scribe, sign, random, authorOf });
    this.access = new Access({
      ...{ self: identity.id, secretKey: options.secretKey, replica, writer, settings, random },
      isOpen: () => federation.isOpenOrOpening,
      signedOut: () => grabs.noteRightsChanged(),
    });
    this.editor = new WorkEditor(
      this.reader,
      writer,
      grabs,
      () => federation.policy['max-work-size'],
    );
    this.documents = new Documents(replica, identity.id, writer);
    this.hypertext = new Hypertext({
      ...{ ...options, self: identity.id, replica, works: this.reader, writer, store, commit },
      ...{ room, sign, access: this.access, isPulling: () => replicator.blocks.isPulling },
    });
    const { agenda } = this.hypertext;
    this.publishing = new Publishing({
      ...{ self: identity.id, replica, writer, store, commit, room, clock, random },
      ...{ access: this.access, hypertext: this.hypertext, federation },
    });
    this.snapshots = new Snapshots({ ...options, library, store, commit, room, agenda });
    library.loaded = (stored) => this.snapshots.consider(stored);
    this.blobs = new Blobs({
      ...{ ...shared, self: identity.id, store, disk: options.store, drops: replicator.drops },
      membership: () => federation.membership,
      sizeMax: () => federation.policy['max-blob-size'],
      announce: announcerOf(writer, library),
    });
    this.grabs = grabs;
    this.events = events;
    this.conflictEvents = conflictEvents;
    this.federation = federation;
    this.operator = new Operator(federation, {
      ...{ nextKey: options.nextKey, addresses },
      // The store's headroom is there for governance, so that a flooder can be expelled.
      checkWritable: () => {
        if (options.isReadOnly === true) throw new NoRoomRefusal();
      },
      isHandedOver: async (patienceMs) => {
        commit.atomically(() => scribe.sign());
        const blocks = replicator.receipts.areHeadsHeld(patienceMs);
        return (await this.blobs.sync.areHeldElsewhere(patienceMs)) && blocks;
      },
    });
    this.readmission = new Readmission({
      ...{ ...shared, self: identity.id, store, replica, scribe },
      membership: () => federation.membership,
      replicator,
    });
    this.origins = new GatewayOrigins(replicator.topology, () => federation.membership, addresses);
    this.failure = commit.failure;
    this.clock = clock;
    this.startedAt = clock.elapsed();
    this.commit = commit;
    this.scribe = scribe;
    this.name = name;
    this.replicator = replicator;
  }

  /** Reads the store's indexes, and starts the network. The store stays the caller's to close. */
  static async start(options: NodeOptions): Promise<Node> {
    if (options.isReadOnly === true) return Node.startReadOnly(options);
    const store = new StagedStore(options.store);
    const node = new Node(options, store, await Replica.open(store));
    try {
      await node.hypertext.start();
      await node.blobs.open();
      node.commit.atomically(() => node.federation.start());
      await node.replicator.start();
      node.commit.atomically(() => node.federation.listening());
      await node.readmission.start();
    } catch (error) {
      await node.stop();
      throw error;
    }
    return node;
  }

  /** It starts nothing that would vote, sign or record. To its peers it is down. */
  private static async startReadOnly(options: NodeOptions): Promise<Node> {
    const disk = new ReadOnlyStore(options.store);
    const store = new StagedStore(disk);
    const node = new Node({ ...options, store: disk }, store, await Replica.open(store));
    node.federation.stop();
    node.snapshots.stop();
    try {
      await node.hypertext.startIndex();
      await node.blobs.openWants();
      node.blobs.charterChanged();
      await node.settled();
    } catch (error) {
      await node.stop();
      throw error;
    }
    disk.endStartUp();
    return node;
  }

  private rightsChanged(): void {
    this.hypertext.matchers.noteRightsChanged();
    this.grabs.noteRightsChanged();
    // A change to open mode may have been waiting for it.
    if (this.federation.isOpenOrOpening) this.federation.attend();
  }

  get uptimeMs(): number {
    return this.clock.elapsed() - this.startedAt;
  }

  /** Whether so much awaits the disk that requests should wait too. */
  get isBacklogged(): boolean {
    return this.commit.isBacklogged;
  }

  /** Runs a task, which must not throw, once all that has happened is on disk. Tasks keep order. */
  afterFlush(task: () => void): void {
    this.commit.afterFlush(task);
  }

  observeFlushes(observe: (durationMs: number) => void): void {
    this.commit.observe = observe;
  }

  /** Resolves once all that has happened is on disk, or the node has failed. */
  settled(): Promise<void> {
    return this.commit.settled();
  }

  status(): NodeStatus {
    const peers = this.replicator.members.nodes().length;
    const { ledger } = this.replica;
    return {
      ...this.federation.overview(),
      peers,
      blocks: ledger.blockCount,
      digest: ledger.digest(),
    };
  }

  /** `undefined` while this node holds no federation's log. */
  report(): SeatReport | undefined {
    const { seat, context, membership } = this.federation;
    const own = { name: this.name, slot: membership.slot, blocks: this.replica.ledger.blockCount };
    return seat && reportOn(context, seat, own);
  }

  /** The bytes of a backup. It holds all that is on disk, and so all that was acknowledged. */
  async *backup(token: string): AsyncGenerator<Uint8Array> {
    const { secretKey, store } = this.options;
    // Asking for the next key makes one, which a stolen backup must not hold ahead of its time.
    const nextKey = this.federation.isRotating ? this.options.nextKey() : undefined;
    yield* encodeBackup(
      { time: this.clock.now(), secretKey, nextKey, token },
      store.scan({ prefix: '' }),
    );
  }

  counters(): NodeCounters {
    const { drops, dialer } = this.replicator;
    const { invalidChanges } = this.scribe;
    return { dropped: drops.counts, invalidChanges, failedDials: dialer.failedDials };
  }

  /** Flushes, hands peers the last blocks, and closes the network. Make no request after it. */
  async stop(): Promise<void> {
    this.federation.stop();
    this.snapshots.stop();
    this.hypertext.stop();
    await Promise.all([this.readmission.stop(), this.blobs.stop()]);
    await this.settled();
    await this.replicator.stop();
    await this.settled();
  }
}
