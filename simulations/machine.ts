import { CallError, type Port } from '../src/cli/port.js';
import { decodeInvite } from '../src/federation/invite-token.js';
import type { FederationMode } from '../src/governance/policy.js';
import { Identity } from '../src/ledger/identity.js';
import { Node } from '../src/node/node.js';
import { type Log, messageOf } from '../src/runtime/log.js';
import { type Batch, DiskFullError } from '../src/storage/store.js';
import type { HttpAnswer, HttpRequest, Role, Site } from './clients/site.js';
import { askOverHttp, type Door, SimulatedPort } from './simulated-port.js';
import { Dice, type Range } from './world/dice.js';
import { Disk } from './world/disk.js';
import type { Hub } from './world/network.js';
import { Process } from './world/process.js';
import type { Scheduler } from './world/scheduler.js';
import type { Trace } from './world/trace.js';

/** How long a supervisor waits before it starts a node that stopped by itself. */
const RESTART_MS = 1000;
const HANDOVER_MS = 250;

/** What all machines of a run share, and how they are watched. */
export interface Surroundings {
  readonly seed: number;
  readonly scheduler: Scheduler;
  readonly hub: Hub;
  readonly trace: Trace;
  readonly flushMs: () => Range;
  readonly logOf: (machine: Machine) => Log;
  readonly keyMade: (machine: Machine, id: string) => void;
  readonly started: (machine: Machine) => void;
  readonly flushed: (machine: Machine, batch: Batch) => void;
}

export interface Flags {
  readonly peers: readonly string[];
  readonly mode: FederationMode;
  readonly invite?: string | undefined;
}

/** A host with a disk and a key, on which the production node is started again and again. */
export class Machine implements Site {
  id = '';
  disk: Disk;
  skewMs = 0;
  process: Process | undefined;
  node: Node | undefined;
  private nextKey: Uint8Array | undefined;
  /** How many faults keep it from being started. */
  private holds = 1;
  private isReadOnly = false;
  private readonly dice: Dice;
  private readonly log: Log;

  constructor(
    private readonly world: Surroundings,
    readonly name: string,
    public secretKey: Uint8Array,
    public flags: Flags,
  ) {
    this.dice = new Dice(world.seed, 'machine', name);
    this.log = world.logOf(this);
    this.disk = this.newDisk();
    this.id = this.identify(secretKey);
  }

  async visit<T>(task: (port: Port) => Promise<T>, role: Role = 'operator'): Promise<T> {
    return task(new SimulatedPort(this.door(), role));
  }

  async http(request: HttpRequest): Promise<HttpAnswer> {
    return askOverHttp(this.door(), request);
  }

  digest(): Promise<string | undefined> {
    return Promise.resolve(this.node?.status().digest);
  }

  /** Keeps the node from being started until a matching {@link release}. A new machine is held. */
  hold(): void {
    this.holds++;
  }

  release(): void {
    this.holds--;
    this.boot();
  }

  /** The system closes a killed process's sockets. After a power cut, its peers just hear nothing. */
  kill({ isSilent }: { readonly isSilent: boolean }): void {
    const links = this.world.hub.linksOf(this.name);
    this.process?.kill();
    this.process = this.node = undefined;
    for (const link of links) {
      if (isSilent) link.end();
      else link.close();
    }
  }

  /** As on SIGTERM. It is started again unless it is held. */
  stop(stopped: () => void = () => undefined): void {
    const { node, process } = this;
    this.node = undefined;
    process?.run(() => {
      void node?.stop().then(() => {
        if (this.process !== process) return;
        this.kill({ isSilent: false });
        stopped();
        this.boot();
      });
    });
  }

  /** A node that a failed write has left read-only starts over once its disk has room. */
  lookForRoom(): void {
    if (this.isReadOnly && !this.disk.isFull) this.stop();
  }

  /** Call it while the node is down. */
  replaceDisk(image?: Batch): void {
    this.disk = this.newDisk(image);
  }

  private door(): Door {
    const { node, process, log, dice } = this;
    if (node === undefined || process === undefined) throw new CallError(`${this.name} is down`);
    const replied = (reply: string): void => this.world.trace.add(`${this.name} replies`, reply);
    return { node, process, log, random: dice, replied };
  }

  private boot(isReadOnly = false): void {
    if (this.holds > 0 || this.process !== undefined) return;
    const { world, name, flags, secretKey, dice, log } = this;
    const process = (this.process = new Process(world.scheduler, () => this.skewMs));
    const starting = Node.start({
      ...{ secretKey, nextKey: () => this.makeNextKey(), name, mode: flags.mode, isReadOnly },
      // Works are short here, and every restart is to load some from their snapshots.
      snapshotLagMax: 4,
      peers: flags.peers.map((address) => ({ address })),
      invite: flags.invite === undefined ? undefined : decodeInvite(flags.invite),
      network: world.hub.network(this.id, name, process),
      ...{ store: this.disk.open(process), clock: process, random: dice, log },
    });
    starting.then(
      (node) => this.supervise(node, process, isReadOnly),
      (error: unknown) => log.error({}, `cannot start: ${messageOf(error)}`),
    );
  }

  /** Does for the node what `xudanu run` and a service manager do. */
  private supervise(node: Node, process: Process, isReadOnly: boolean): void {
    if (!process.isAlive) return;
    this.node = node;
    void node.failure.then((error) => {
      if (!(error instanceof DiskFullError))
        this.log.error({ err: error }, `failed: ${messageOf(error)}`);
      if (!process.isAlive) return;
      this.kill({ isSilent: false });
      if (error instanceof DiskFullError) this.boot(true);
      else this.world.scheduler.after(RESTART_MS, () => this.boot());
    });
    void node.federation.succession().then((successor) => {
      const { nextKey } = this;
      if (nextKey === undefined || new Identity(nextKey).id !== successor) return;
      const adopt = (): void => {
        [this.secretKey, this.id, this.nextKey] = [nextKey, successor, undefined];
      };
      process.after(HANDOVER_MS, () => this.stop(adopt));
    });
    this.isReadOnly = isReadOnly;
    this.world.started(this);
    this.lookForRoom();
  }

  private makeNextKey(): Uint8Array {
    this.nextKey ??= this.dice.bytes(32);
    this.identify(this.nextKey);
    return this.nextKey;
  }

  private identify(secretKey: Uint8Array): string {
    const { id } = new Identity(secretKey);
    this.world.keyMade(this, id);
    return id;
  }

  private newDisk(image?: Batch): Disk {
    const { flushMs, flushed } = this.world;
    return new Disk({ dice: this.dice, flushMs, flushed: (batch) => flushed(this, batch) }, image);
  }
}
