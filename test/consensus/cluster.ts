import { Checker, Violation } from './checker.js';
import { Host } from './host.js';
import { Network } from './network.js';
import { genesisOf, hashKeys, toyRules } from './toy.js';

export const TIMEOUT = 1000;
/** Long enough for many messages, and too short for any timer. */
export const MOMENT = 50;
const EVENTS_MAX = 500_000;

/** Replicas on a simulated clock and network, with a checker on every step. Ids are letters. */
export class Cluster {
  now = 0;
  hosts = [];
  network = new Network();
  /** How long a host's flush takes. */
  flushDelay = () => 0;
  afterStep = () => {};
  private nonces = 0;

  /** `others` follow, and `absent` voters are left for the test to play or to start later. */
  constructor(voters, { others = '', absent = '', keysOf = hashKeys, ...options } = {}) {
    const genesis = genesisOf([...voters]);
    this.options = { name: 'toy', genesis, rules: toyRules, timeoutMs: TIMEOUT, ...options };
    this.keysOf = keysOf;
    this.checker = new Checker({ ...this.options, verify: keysOf(voters[0]).verify });
    for (const id of [...voters, ...others]) this.add(id);
    for (const { id } of this.hosts) if (!absent.includes(id)) this.start(id);
    this.run(MOMENT);
  }

  get running() {
    return this.hosts.filter((host) => host.replica !== undefined);
  }

  /** Each running replica's last slot. */
  get slots() {
    return this.running.map((host) => host.status.slot);
  }

  get views() {
    return this.running.map((host) => host.status.view);
  }

  host(which) {
    return which instanceof Host ? which : this.hosts.find(({ id }) => id === which);
  }

  add(id, options = {}) {
    const keys = this.keysOf(id);
    const host = new Host({ ...this.options, keys, ...options }, (e) => this.reveal(host, e));
    this.hosts.push(host);
    return host;
  }

  /** With `backup`, the host starts from that disk in place of its own. */
  start(which, { backup, sitsOut } = {}) {
    const host = this.host(which);
    if (backup) host.disk = new Map(backup);
    host.boot();
    if (host.isHonest) this.checker.started(host.id, host.status.slot, host.replica.state, backup);
    if (sitsOut) this.step(host, 'sitOut', true);
    this.step(host, 'tick');
    for (const peer of this.neighboursOf(host)) {
      this.step(host, 'connect', peer.id);
      this.step(peer, 'connect', host.id);
    }
  }

  crash(which) {
    const host = this.host(which);
    host.crash();
    const hasTwin = this.running.some(({ id }) => id === host.id);
    for (const peer of this.neighboursOf(host)) {
      this.step(peer, hasTwin ? 'connect' : 'disconnect', host.id);
    }
  }

  restart(which, options) {
    this.crash(which);
    this.start(which, options);
  }

  submit(which, verb = 'say', argument = '') {
    const request = `${this.host(which).id}:${verb}:${argument}:${this.nonces++}`;
    this.step(which, 'submit', request);
    return request;
  }

  /** Submits a request, and runs until the replica that took it has applied it. */
  order(which, verb, argument) {
    const request = this.submit(which, verb, argument);
    this.runUntil(() => this.host(which).done.includes(request));
    return request;
  }

  /** Hands a replica a message of the test's making, and returns the effects. */
  inject(from, to, message) {
    const text = typeof message === 'string' ? message : JSON.stringify(message);
    return this.step(to, 'receive', from, text);
  }

  step(which, method, ...args) {
    const host = this.host(which);
    const effects = host.step(method, ...args, this.now);
    if (host.unflushed.length === 0) return effects;
    host.flushAt ??= this.now + this.flushDelay(host);
    if (host.flushAt <= this.now) host.flush();
    return effects;
  }

  run(duration) {
    const end = this.now + duration;
    this.runTo(end, () => false);
    this.now = end;
  }

  runUntil(isDone, within = 20 * TIMEOUT) {
    this.runTo(this.now + within, isDone);
    if (!isDone()) throw new Violation(`progress: stuck at ${this.slots}, in views ${this.views}`);
  }

  /** Runs until nothing is in flight and no replica wants to be woken. */
  settle(within) {
    this.runUntil(() => this.nextEvent().at === Infinity, within);
  }

  private runTo(end, isDone) {
    for (let events = 0; !isDone(); events++) {
      if (events === EVENTS_MAX) throw new Violation('progress: a storm of messages or ticks');
      const { at, happen } = this.nextEvent();
      if (at > end) return;
      this.now = Math.max(this.now, at);
      happen();
    }
  }

  private nextEvent() {
    let next = { at: this.network.nextAt ?? Infinity, happen: () => this.deliver() };
    for (const host of this.hosts) {
      if (host.flushAt < next.at) next = { at: host.flushAt, happen: () => host.flush() };
      if (host.wakeAt < next.at) next = { at: host.wakeAt, happen: () => this.wake(host) };
    }
    return next;
  }

  private wake(host) {
    this.step(host, 'tick');
    this.afterStep(host);
  }

  private deliver() {
    const { from, to, text, isAltered } = this.network.take();
    if (to.replica === undefined) return;
    const { fault } = this.step(to, 'receive', from.id, text);
    if (fault && to.isHonest && !isAltered) this.checker.faulted(to.id, from.id, fault);
    this.afterStep(to);
  }

  private reveal(host, { signed, decided, sends }) {
    if (host.isHonest) {
      for (const statement of signed) this.checker.signed(host.id, statement);
      for (const entry of decided) this.checker.decided(host.id, entry);
    }
    for (const { to: id, message: text } of sends) {
      const body = JSON.parse(text);
      for (const to of this.hosts) {
        if (to.id === id) this.network.post({ from: host, to, text, body }, this.now);
      }
    }
  }

  private neighboursOf(host) {
    const { isLinked = () => true } = this.options;
    return this.running.filter(({ id }) => id !== host.id && isLinked(id, host.id));
  }
}
