// Production nodes in one process, on a virtual clock, an in-memory network and in-memory disks.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'vitest';
import { Identity } from '../../src/ledger/identity.js';
import { Node } from '../../src/node/node.js';
import { verifyStore } from '../../src/node/verify.js';
import { LINK_LIMITS } from '../../src/runtime/limits.js';
import { MemoryStore } from '../../src/storage/memory-store.js';
import { MemoryHub } from '../transport/memory-network.js';
import { Dice } from './dice.js';
import { opsOf } from './edits.js';
import { VirtualClock } from './virtual-clock.js';

/** A disk that a test can stall, fill, copy and watch. */
export class TestStore extends MemoryStore {
  writeCount = 0;
  readKeys = [];
  failure = undefined;
  /** What it gives as its room. Only `failure` makes a write fail. */
  free = Infinity;
  private gate = undefined;

  get(key) {
    this.readKeys.push(key);
    return super.get(key);
  }

  async write(batch) {
    await this.gate;
    if (this.failure !== undefined) throw this.failure;
    this.writeCount++;
    return super.write(batch);
  }

  room() {
    return this.free;
  }

  /** Holds back every write until the returned function is called. */
  stall() {
    let release;
    this.gate = new Promise((resolve) => (release = resolve));
    return release;
  }

  async entries(prefix = '') {
    const entries = new Map();
    for await (const [key, value] of this.scan({ prefix })) entries.set(key, value);
    return entries;
  }

  async copy() {
    const copy = new TestStore();
    await copy.write(await this.entries());
    return copy;
  }
}

export class Cluster {
  readonly clock = new VirtualClock();
  readonly hub = new MemoryHub(LINK_LIMITS);
  private readonly keys = new Map();

  constructor(readonly dice = new Dice(1)) {}

  secretKeyOf(name) {
    if (!this.keys.has(name)) this.keys.set(name, this.dice.bytes(32));
    return this.keys.get(name);
  }

  idOf(name) {
    return new Identity(this.secretKeyOf(name)).id;
  }

  /** A node's name is its address, and stands for its key too. `peers` are names. */
  async start(
    name,
    { peers = [], store = new TestStore(), keyOf = name, clock = this.clock, ...options } = {},
  ) {
    const logs = [];
    const levels = ['debug', 'info', 'warn', 'error'].map((level) => [
      level,
      (fields, message) => logs.push({ level, message, ...fields }),
    ]);
    const node = await Node.start({
      secretKey: this.secretKeyOf(keyOf),
      nextKey: () => this.secretKeyOf(`${keyOf}+`),
      network: this.hub.network(this.idOf(keyOf), name),
      peers: peers.map((peer) => (typeof peer === 'string' ? { address: peer } : peer)),
      ...{ name, store, clock, random: this.dice, log: Object.fromEntries(levels), ...options },
    });
    return new Member(name, node, store, logs);
  }

  /** Starts nodes that each name their neighbours in the list, and can reach no others. */
  async line(...names) {
    const members = [];
    for (const [at, name] of names.entries()) {
      for (const distant of names.slice(at + 2)) this.hub.cut(name, distant);
      members.push(
        await this.start(name, { peers: [names[at - 1], names[at + 1]].filter(Boolean) }),
      );
    }
    await this.run();
    return members;
  }

  async mesh(...names) {
    const members = [];
    for (const name of names) members.push(await this.start(name, { peers: names }));
    await this.run();
    return members;
  }

  async restart(member, options = {}) {
    await member.node.stop();
    return this.start(member.name, { store: member.store, ...options });
  }

  /** Lets time pass until a promise settles, and gives its value. */
  async finish(promise) {
    let isOver = false;
    const end = () => (isOver = true);
    promise.then(end, end);
    for (await this.settle(); !isOver; await this.settle()) {
      if (!this.clock.fireNext(this.clock.elapsed() + 3_600_000)) throw new Error('it hangs');
    }
    return promise;
  }

  /** Gives one motion at each of these operators in turn. Returns the last one's verdict. */
  async approve(members, motion, options = undefined) {
    let verdict;
    for (const { node } of members)
      verdict = await this.finish(node.operator.propose(motion, options));
    return verdict;
  }

  /** Waits until nothing more happens without time passing. */
  async settle() {
    do await nextTurn();
    while (this.hub.inFlight > 0 || this.clock.pending > 0);
  }

  /** Lets virtual time pass; by default, long enough for any redial. */
  async run(durationMs = 6000) {
    const limit = this.clock.elapsed() + durationMs;
    do await this.settle();
    while (this.clock.fireNext(limit));
  }
}

export class Member {
  constructor(
    readonly name,
    readonly node,
    readonly store,
    readonly logs,
  ) {}

  get id() {
    return this.node.id;
  }

  get role() {
    return this.node.status().role;
  }

  get charter() {
    return this.node.federation.membership.charter;
  }

  get slot() {
    return this.node.federation.membership.slot;
  }

  get digest() {
    return this.node.status().digest;
  }

  get warnings() {
    const isWarning = ({ level }) => level === 'warn' || level === 'error';
    return this.logs.filter(isWarning).map(({ message }) => message);
  }

  create(text, key = undefined) {
    return this.node.editor.create(1, text, key);
  }

  /** Applies `[position, deleted, inserted]` to the current text, or to that of a version. */
  patch(id, patch, version = this.node.reader.version(id), key = undefined) {
    return this.node.editor.mergeDelta(1, id, version, opsOf(patch), key);
  }

  text(id) {
    return this.node.reader.text(id);
  }

  history(id, limit = Infinity) {
    const steps = this.node.reader.history(id, Infinity, limit);
    let step = steps.next();
    while (!step.done) step = steps.next();
    return step.value;
  }

  subject(id) {
    return this.node.reader.subjectOf(id);
  }

  /** The events of a work from now on, as a list that grows. */
  watch(id) {
    const events = [];
    this.node.events.subscribe(this.subject(id), (event) => events.push(event));
    return events;
  }

  async verify() {
    await this.node.settled();
    return verifyStore(this.store, new MemoryStore());
  }

  /** All that should be the same on every node that holds the same blocks. */
  async view() {
    const { reader } = this.node;
    const works = (await reader.list({ limit: Infinity })).map(({ id, ...entry }) => {
      const history = this.history(id);
      const changes = history.map((at) => [at.version, at.parents, at.node, at.time].join()).sort();
      const conflicts = reader.conflicts(id, 0, Infinity);
      return {
        id,
        ...entry,
        text: reader.text(id),
        version: reader.version(id),
        changes,
        conflicts,
      };
    });
    return { digest: this.digest, works };
  }
}

export async function expectConverged(members) {
  const first = await members[0].view();
  for (const member of members) {
    expect(await member.view(), member.name).toEqual(first);
    expect((await member.verify()).problems, member.name).toEqual([]);
  }
}

export const showsAll = () => true;
