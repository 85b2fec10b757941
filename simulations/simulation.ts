import { Identity } from '../src/ledger/identity.js';
import { verifyStore } from '../src/node/verify.js';
import { present } from '../src/runtime/invariant.js';
import { LINK_LIMITS } from '../src/runtime/limits.js';
import { MemoryStore } from '../src/storage/memory-store.js';
import { type Finding, Findings } from './checkers/findings.js';
import { BOUND_MS, Progress } from './checkers/progress.js';
import { Clients } from './clients/clients.js';
import { Operators } from './clients/operators.js';
import { Director } from './director.js';
import { Faults } from './faults.js';
import { playFinale } from './finale.js';
import { Machine, type Surroundings } from './machine.js';
import { Observer, type ObserverOptions } from './observer.js';
import { areApart, CORE_SIZE, foundersOf, nameOf, peersOf } from './scenario/layout.js';
import { CALM, type Conditions, type Schedule } from './scenario/schema.js';
import { type History, Timeline } from './timeline.js';
import { Dice } from './world/dice.js';
import { Hub } from './world/network.js';
import { Scheduler } from './world/scheduler.js';
import { Trace } from './world/trace.js';

/** More events than this at one instant are taken for a loop. */
const BURST_MAX = 1_000_000;
/** An open federation takes a guest every five seconds. */
const FORMING_MS_PER_NODE = 5000;

export interface RunOptions {
  readonly keepsHistory?: boolean;
  readonly logged?:
    ((at: number, ...line: Parameters<NonNullable<ObserverOptions['logged']>>) => void) | undefined;
}

export interface Outcome {
  readonly seed: number;
  readonly nodes: number;
  readonly finding: Finding | undefined;
  readonly trace: string;
  /** Simulated seconds. */
  readonly seconds: number;
  readonly decisions: number;
  readonly views: number;
  readonly writes: number;
  readonly faults: Readonly<Record<string, number>>;
  readonly history: History | undefined;
}

export function simulate(schedule: Schedule, options: RunOptions = {}): Promise<Outcome> {
  return new Simulation(schedule, options).run();
}

/** One run: a federation forms, weathers a schedule, is healed, and must then come right. */
class Simulation {
  private readonly scheduler = new Scheduler();
  private readonly findings = new Findings(this.scheduler);
  private readonly timeline = new Timeline(this.scheduler);
  private readonly progress = new Progress(this.findings, this.scheduler);
  private readonly machines: Machine[] = [];
  private readonly observer: Observer;
  private readonly world: Surroundings;
  private readonly faults: Faults;
  private readonly clients: Clients;
  private readonly operators: Operators;
  private weather: Conditions = CALM;

  constructor(
    private readonly schedule: Schedule,
    private readonly options: RunOptions,
  ) {
    const { findings, timeline, machines } = this;
    const { logged } = options;
    const observer = (this.observer = new Observer({
      ...{ findings, timeline },
      names: (node, other) =>
        machines.some(({ name, flags }) => name === node && flags.peers.includes(other)),
      logged: logged && ((...line) => logged(timeline.now, ...line)),
    }));
    this.world = this.surroundings();
    this.faults = new Faults(this.world, observer, machines, () => this.clients.keepers.workId);
    this.clients = new Clients(machines, observer.acknowledged, observer.readings);
    this.operators = new Operators(observer.authority);
  }

  async run(): Promise<Outcome> {
    const { scheduler, findings, observer, schedule, timeline } = this;
    let isOver = false;
    const failed = (error: unknown): void =>
      findings.report('stability', error instanceof Error ? (error.stack ?? '') : String(error));
    void this.play()
      .catch(failed)
      .finally(() => (isOver = true));
    if (this.options.keepsHistory === true) timeline.watch(this.machines);
    await scheduler
      .run(() => {
        if (scheduler.burst > BURST_MAX)
          findings.report('progress', 'events go on, and time does not');
        return isOver || findings.first !== undefined;
      })
      .catch(failed);
    return {
      ...{ seed: schedule.seed, nodes: schedule.nodes, finding: findings.first },
      ...{ trace: this.world.trace.finish(), seconds: timeline.now, faults: this.faults.counts },
      ...{ decisions: observer.agreement.lastSlot, views: observer.lastView },
      writes: observer.acknowledged.count,
      history: this.options.keepsHistory === true ? timeline.history() : undefined,
    };
  }

  private async play(): Promise<void> {
    const { schedule, scheduler, observer, timeline, clients, findings, progress } = this;
    const dice = new Dice(schedule.seed, 'run');
    const forming = this.form(dice);
    if (schedule.formed) await forming;

    timeline.stormAt = timeline.now;
    this.weather = schedule.weather;
    const director = new Director({
      ...{ schedule, clients, observer, timeline },
      ...{ machines: this.machines, faults: this.faults, operators: this.operators },
    });
    const steps = schedule.steps.map(async (step) => {
      await scheduler.sleep(Math.min(step.at, schedule.seconds) * 1000);
      await director.perform(step);
    });
    const performed = Promise.all([forming, ...steps]);
    await Promise.race([
      scheduler.sleep(schedule.seconds * 1000 + 1),
      performed.then(() => new Promise(() => undefined)),
    ]);

    timeline.healAt = timeline.now;
    this.weather = CALM;
    this.faults.heal();
    const overdue = scheduler.after(2 * BOUND_MS, () =>
      findings.report('progress', 'a request is never answered'),
    );
    await performed;
    overdue.cancel();
    const sites = this.machines.filter(({ name }) => !observer.isLiar(name));
    const { acknowledged, readings, authority } = observer;
    await playFinale({
      sites,
      dice,
      writers: clients.writers,
      findings,
      progress,
      acknowledged,
      readings,
      authority,
    });
    this.checkBlame(sites);
    if (sites.length > 0) await this.verify(dice.pick(sites));
  }

  /** Keys are dealt in order, so that the first node founds the federation and is its first primary. */
  private async form(dice: Dice): Promise<void> {
    const { schedule, machines, world, progress, scheduler } = this;
    const { nodes, mode, layout } = schedule;
    const identities = Array.from({ length: nodes }, () => dice.bytes(32)).map((key) => ({
      key,
      id: new Identity(key).id,
    }));
    for (const [index, { key }] of identities.sort((a, b) => (a.id < b.id ? -1 : 1)).entries()) {
      const peers = peersOf(schedule, index + 1).map(nameOf);
      machines.push(new Machine(world, nameOf(index + 1), key, { peers, mode }));
      for (let other = 1; other <= nodes; other++) {
        if (areApart(schedule, index + 1, other)) world.hub.block(nameOf(index + 1), nameOf(other));
      }
    }

    const invited = layout === 'core' && mode === 'closed' ? machines.slice(CORE_SIZE) : [];
    const founders = machines.filter((machine) => !invited.includes(machine));
    const spreadMs = schedule.formed ? 0 : dice.pick([0, 100, (schedule.seconds * 1000) / 2]);
    for (const machine of founders) scheduler.after(dice.below(spreadMs), () => machine.release());
    const boundMs =
      BOUND_MS + nodes * FORMING_MS_PER_NODE + (schedule.formed ? 0 : schedule.seconds * 1000);
    for (const machine of invited) {
      let invite: string | undefined;
      while (invite === undefined) {
        invite = await this.operators.invite(dice.pick(founders));
        if (invite === undefined) await scheduler.sleep(200);
        if (scheduler.now > boundMs) this.findings.report('progress', 'no voter issues an invite');
      }
      machine.flags = { mode, peers: [], invite };
      machine.release();
    }
    await progress.settled(machines, { voters: foundersOf(schedule), boundMs });
  }

  /** Without liars or damaged links, whatever a node drops was an honest peer's. */
  private checkBlame(machines: readonly Machine[]): void {
    const { loss, duplication, reordering } = this.schedule.weather;
    if (this.observer.liars.size > 0 || loss + duplication + reordering > 0) return;
    for (const { name, node } of machines) {
      const { dropped = {}, invalidChanges = 0 } = node?.counters() ?? {};
      const counts = Object.entries<number>({ ...dropped, invalid: invalidChanges }).filter(
        ([, count]) => count > 0,
      );
      if (counts.length > 0)
        this.findings.report('stability', `${name} blamed an honest peer: ${counts.join('; ')}`);
    }
  }

  private async verify({ name, disk }: Machine): Promise<void> {
    const copy = new MemoryStore();
    await copy.write(disk.image());
    const { problems } = await verifyStore(copy, new MemoryStore());
    if (problems.length > 0)
      this.findings.report('durability', `verify fails at ${name}: ${present(problems[0])}`);
  }

  private surroundings(): Surroundings {
    const { scheduler, observer, schedule } = this;
    const trace = new Trace(scheduler);
    const hub = new Hub({
      ...{ seed: schedule.seed, scheduler, limits: LINK_LIMITS, weather: () => this.weather },
      spoiled: (how) => this.faults.count(how),
      intercept: (link, message) => {
        trace.add(`${link.local.address} to ${link.remote.address}`, message);
        return this.faults.intercept(link, message);
      },
    });
    return {
      ...{ seed: schedule.seed, scheduler, hub, trace, flushMs: () => this.weather.flush_ms },
      logOf: ({ name }) => observer.logOf(name),
      keyMade: ({ name }, key) => observer.noteKey(name, key),
      started: (machine) => void observer.audit(machine),
      flushed: ({ name }, batch) => {
        for (const [key, value] of batch) trace.add(`${name} writes ${key}`, value);
        observer.noteFlush(name, batch);
      },
    };
  }
}
