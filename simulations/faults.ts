import { decodeMessage, encodeMessage } from '../src/replication/messages.js';
import type { Batch } from '../src/storage/store.js';
import { Liar } from './liars/liar.js';
import { Machine, type Surroundings } from './machine.js';
import type { Observer } from './observer.js';
import type { Lie } from './scenario/schema.js';
import { Dice } from './world/dice.js';
import type { SimulatedLink } from './world/link.js';

/** Does things to machines and the network, and undoes them when their time is up. */
export class Faults {
  /** How often each kind was really done. */
  readonly counts: Record<string, number> = {};
  private readonly cures = new Set<() => void>();
  private readonly liars = new Map<string, Liar>();
  private readonly stranded = new Set<string>();
  private readonly strandedViews = new Map<number, number>();
  private readonly backups = new Map<Machine, { image: Batch; moment: number }>();
  private readonly dice: Dice;

  constructor(
    private readonly world: Surroundings,
    private readonly observer: Observer,
    private readonly machines: Machine[],
    private readonly restrictedWork: () => number | undefined,
  ) {
    this.dice = new Dice(world.seed, 'disks');
  }

  count(kind: string): void {
    this.counts[kind] = (this.counts[kind] ?? 0) + 1;
  }

  /** Ends every fault. Only the lies about votes go on. */
  heal(): void {
    for (const cure of this.cures) cure();
    for (const liar of this.liars.values()) liar.stopWriting();
    for (const link of this.world.hub.links()) if (link.isDamaged) link.reset();
  }

  takeDown(machine: Machine, how: 'crash' | 'power-cut' | 'restart', seconds: number): void {
    machine.hold();
    if (how === 'restart') machine.stop();
    else machine.kill({ isSilent: how === 'power-cut' });
    this.cureAfter(seconds, () => machine.release());
  }

  pause({ process, name }: Machine, seconds: number): void {
    process?.pause();
    this.cureAfter(seconds, () => {
      process?.resume();
      this.world.hub.deliverTo(name);
    });
  }

  /** A disk that fills slowly gives warning, and its writes fail only in the second half. */
  fillDisk(machine: Machine, seconds: number): void {
    const { disk } = machine;
    const isSlow = this.dice.chance(0.5);
    if (isSlow) this.cureAfter(seconds / 2, () => (disk.isFull ||= disk.isShort));
    disk[isSlow ? 'isShort' : 'isFull'] = true;
    this.cureAfter(seconds, () => {
      disk.isFull = disk.isShort = false;
      machine.lookForRoom();
    });
  }

  /** Nothing that these send reaches the rest; unless it is one-way, the same holds in reverse. */
  partition(side: readonly Machine[], isOneWay: boolean, seconds: number): void {
    const { hub } = this.world;
    for (const { name: near } of side) {
      for (const { name: far } of this.machines.filter((machine) => !side.includes(machine))) {
        this.cureAfter(seconds, hub.block(near, far));
        if (!isOneWay) this.cureAfter(seconds, hub.block(far, near));
      }
    }
  }

  reset({ name }: Machine): void {
    for (const link of this.world.hub.linksOf(name)) link.reset();
  }

  /** The worst case for a view change: only this node gets the commits, and it tells nobody. */
  strand({ name }: Machine, seconds: number): void {
    this.stranded.add(name);
    this.cureAfter(seconds, () => this.stranded.delete(name));
  }

  backUp(machine: Machine): void {
    this.backups.set(machine, {
      image: machine.disk.image(),
      moment: this.observer.acknowledged.moment,
    });
  }

  /** False if there is no backup to restore. */
  restore(machine: Machine): boolean {
    const backup = this.backups.get(machine);
    if (backup !== undefined) this.replaceDisk(machine, backup.image, backup.moment);
    return backup !== undefined;
  }

  wipe(machine: Machine, peers: readonly string[]): void {
    machine.flags = { mode: machine.flags.mode, peers };
    this.replaceDisk(machine, undefined, 0);
  }

  lie(machine: Machine, lie: Lie): void {
    this.observer.liars.add(machine.name);
    if (lie === 'twin') {
      this.addTwin(machine);
      return;
    }
    const liar =
      this.liars.get(machine.name) ??
      new Liar(this.world, machine, (told) => this.count(told), this.restrictedWork);
    this.liars.set(machine.name, liar);
    liar.add(lie);
  }

  /** What travels in place of a message that a node sends. */
  intercept(link: SimulatedLink, bytes: Uint8Array): Uint8Array[] {
    const [from, to] = [link.local.address, link.remote.address];
    const message = decodeMessage(bytes);
    if (message.type === 'consensus') {
      this.observer.noteSent(from, message.text);
      if (this.isLostToStranding(from, to, message.text)) return [];
    }
    const [sender, receiver] = [this.liars.get(from), this.liars.get(to)];
    if (sender === undefined && receiver === undefined) return [bytes];
    return (sender?.rewrite(to, message) ?? [message]).map((sent) => {
      if (sent.type !== 'consensus' || receiver === undefined) return encodeMessage(sent);
      return encodeMessage({
        ...sent,
        text: receiver.censor(sent.text, (key) => this.observer.nameOf(key)),
      });
    });
  }

  private isLostToStranding(from: string, to: string, text: string): boolean {
    if (this.stranded.size === 0) return false;
    if (text.startsWith('{"type":"decisions"')) return this.stranded.has(from);
    if (!text.startsWith('{"type":"commit"') || this.stranded.has(to)) return false;
    // Commits of later views get through, so that the others can decide again.
    const { slot, view } = JSON.parse(text) as { slot: number; view: number };
    const first = this.strandedViews.get(slot) ?? view;
    this.strandedViews.set(slot, first);
    return view <= first;
  }

  private addTwin(original: Machine): void {
    const name = `${original.name}-twin`;
    if (this.machines.some((machine) => machine.name === name)) return;
    this.count('twin');
    this.observer.liars.add(name);
    const twin = new Machine(this.world, name, original.secretKey, original.flags);
    twin.replaceDisk(original.disk.image());
    this.machines.push(twin);
    twin.release();
  }

  private replaceDisk(machine: Machine, image: Batch | undefined, moment: number): void {
    machine.hold();
    machine.kill({ isSilent: false });
    this.observer.noteForgetting(machine.name, moment);
    for (const other of this.machines) void this.observer.survey(other);
    machine.replaceDisk(image);
    this.cureAfter(0, () => machine.release());
  }

  private cureAfter(seconds: number, undo: () => unknown): void {
    const cure = (): void => {
      if (this.cures.delete(cure)) undo();
    };
    this.cures.add(cure);
    this.world.scheduler.after(seconds * 1000, cure);
  }
}
