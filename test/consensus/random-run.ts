import { Violation } from './checker.js';
import { Cluster, TIMEOUT } from './cluster.js';
import { Liar } from './liar.js';
import { genesisOf } from './toy.js';

const IDS = 'abcdefg';
const ROUNDS = 12;
const TYPES = ['pre-prepare', 'prepare', 'commit', 'commit', 'view-change', 'requests'];
/** One view at the longest timeout for each voter that there can be. */
const HEALING_MAX = 7 * 32 * TIMEOUT;

/**
 * Rounds of bad weather, and then a calm in which the honest replicas must order a request from
 * each and fall silent. Up to f voters are faulty, all in one way:
 *
 * - `twins`: two replicas run under the voter's key, often on different sides of a partition.
 * - `liars`: the voter's messages are altered and signed again.
 * - `amnesiacs`: the voter goes back to an older disk, and sits out as the manual says.
 * - `line`: nobody is faulty, and each replica is linked only to its neighbours.
 */
class RandomRun {
  private backups = new Map();
  private proofsOfLife = new Map();

  constructor(
    private dice,
    size,
    private kind,
    options = {},
  ) {
    const ids = IDS.slice(0, size + 1);
    const voters = [...ids.slice(0, size)];
    const faults = kind === 'line' ? 0 : Math.floor((size - 1) / 3);
    const first = dice.pick([0, 0, 1, dice.below(size)]);
    this.faulty = Array.from(Array(faults), (_, index) => voters[(first + index) % size]);
    const isNeighbour = (a, b) => Math.abs(ids.indexOf(a) - ids.indexOf(b)) === 1;
    this.cluster = new Cluster(voters, {
      others: ids.slice(size),
      genesis: genesisOf(voters, 3 * faults + 1),
      isLinked: kind === 'line' ? isNeighbour : undefined,
      ...options,
    });
    this.liar = new Liar(this.cluster, dice);
    for (const id of this.faulty) this.corrupt(id);
  }

  /** Gives the number of slots decided. It throws a `Violation` if a property fails. */
  play() {
    for (let round = 0; round < ROUNDS; round++) this.playRound();
    this.calm();
    return this.cluster.checker.log.length - 1;
  }

  private corrupt(id) {
    const { cluster, kind } = this;
    if (kind === 'amnesiacs') return;
    cluster.host(id).isHonest = false;
    if (kind !== 'twins') return;
    const twin = cluster.add(id);
    twin.isHonest = false;
    cluster.start(twin);
  }

  private playRound() {
    const { cluster, dice } = this;
    cluster.network.route = this.weather();
    const slowest = dice.pick([1, 5, 60]);
    cluster.flushDelay = () => dice.below(slowest);
    const crashRate = dice.pick([0, 0, 0.01, 0.05]);
    cluster.afterStep = (host) => {
      this.resumeIfSafe(host);
      if (host.unflushed.length === 0 || !dice.chance(crashRate)) return;
      this.reboot(host);
      cluster.submit(host);
    };
    for (const host of cluster.hosts) this.disturb(host);
    for (let count = dice.below(4); count > 0 && cluster.running.length > 0; count--) {
      const verb = dice.pick(['say', 'say', 'say', 'say', 'add', 'remove']);
      cluster.submit(dice.pick(cluster.running), verb, dice.pick(cluster.hosts).id);
      cluster.run(dice.below(30));
    }
    cluster.run(dice.pick([0.1, 0.5, 1.2, 2.5]) * TIMEOUT);
  }

  private weather() {
    const { cluster, dice, kind } = this;
    const some = (share) => new Set(cluster.hosts.filter(() => dice.chance(share)));
    const apart = some(dice.pick([0, 0, 0.2, 0.5]));
    // Starving some replicas of one phase leaves batches prepared, or decided, by only a few.
    const [starved, withheld] = [some(dice.pick([0, 0.5, 0.8])), [dice.pick(TYPES), 'decisions']];
    const loss = dice.pick([0, 0, 0.05, 0.3]);
    const longest = dice.pick([2, 20, 20, 300]);
    const deceived = some(kind === 'liars' ? 0.5 : 0);
    return (envelope) => {
      const { from, to, body } = envelope;
      if (apart.has(from) !== apart.has(to) || dice.chance(loss)) return [];
      if (starved.has(to) && withheld.includes(body.type)) return [];
      if (isOwnEcho(envelope)) return [];
      const isAltered = !from.isHonest && deceived.has(to) && dice.chance(0.7);
      const copy = {
        ...(isAltered ? this.liar.alter(envelope) : envelope),
        delay: 1 + dice.below(longest),
      };
      return dice.chance(0.05) ? [copy, { ...envelope, delay: dice.below(3 * TIMEOUT) }] : [copy];
    };
  }

  private disturb(host) {
    const { cluster, dice } = this;
    if (host.replica === undefined) {
      if (dice.chance(0.6)) this.reboot(host);
    } else if (dice.chance(0.05)) {
      cluster.crash(host);
    } else if (this.kind === 'amnesiacs' && this.faulty.includes(host.id)) {
      if (dice.chance(0.3)) this.backups.set(host, new Map(host.disk));
      if (dice.chance(0.3)) this.reboot(host, this.backups.get(host) ?? []);
    }
  }

  private reboot(host, backup) {
    const { cluster, proofsOfLife } = this;
    const sitsOut = backup !== undefined || proofsOfLife.has(host);
    cluster.restart(host, { backup, sitsOut });
    if (sitsOut) proofsOfLife.set(host, cluster.submit(host));
  }

  private resumeIfSafe(host) {
    if (!host.done.includes(this.proofsOfLife.get(host))) return;
    this.proofsOfLife.delete(host);
    this.cluster.step(host, 'sitOut', false);
    host.flush();
  }

  private calm() {
    const { cluster, dice } = this;
    cluster.afterStep = (host) => this.resumeIfSafe(host);
    cluster.flushDelay = () => 0;
    cluster.network.route = (envelope) => {
      if (isOwnEcho(envelope)) return [];
      const isAltered = this.kind === 'liars' && !envelope.from.isHonest;
      return [{ ...(isAltered ? this.liar.alter(envelope) : envelope), delay: 1 + dice.below(9) }];
    };
    for (const host of cluster.hosts) if (host.replica === undefined) this.reboot(host);
    const honest = cluster.hosts.filter((host) => host.isHonest);
    const requests = honest.map((host, index) => `calm${index}:say:${host.id}`);
    honest.forEach((host, index) => cluster.step(host, 'submit', requests[index]));
    const hasAll = ({ done }) => requests.every((request) => done.includes(request));
    cluster.runUntil(() => honest.every(hasAll), HEALING_MAX);

    for (const host of cluster.running) if (!host.isHonest) cluster.crash(host);
    cluster.settle(HEALING_MAX);
    if (new Set(cluster.slots).size > 1) throw new Violation(`progress: idle at ${cluster.slots}`);
  }
}

/** A faulty replica that saw its twin's or its altered votes would sit out, and do no more harm. */
function isOwnEcho({ to, body }) {
  return !to.isHonest && body.voter === to.id;
}

export const KINDS = ['twins', 'liars', 'amnesiacs', 'line'];

/** Runs go through every size from 1 to 7, and more often those that tolerate a fault. */
export function playRun(dice, run, kind, options) {
  const sizes = [4, 1, 5, 2, 4, 3, 6, 4, 7];
  try {
    return new RandomRun(dice, sizes[run % sizes.length], kind, options).play();
  } catch (error) {
    error.message += ` (${kind}, run ${run})`;
    throw error;
  }
}
