import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { interruption } from '../../src/cli/interruption.js';
import { present } from '../../src/runtime/invariant.js';
import { messageOf } from '../../src/runtime/log.js';
import { Acknowledged } from '../checkers/acknowledged.js';
import { readLog } from '../checkers/convergence.js';
import { type Finding, Findings } from '../checkers/findings.js';
import { BOUND_MS, Progress } from '../checkers/progress.js';
import { Readings } from '../checkers/readings.js';
import { Clients } from '../clients/clients.js';
import { Operators } from '../clients/operators.js';
import { attempt, type Pace } from '../clients/site.js';
import { playFinale } from '../finale.js';
import { nameOf } from '../scenario/layout.js';
import { CLIENT_MIX } from '../scenario/generate.js';
import { Dice } from '../world/dice.js';
import { Host } from './host.js';
import { Wiring } from './wiring.js';

const FAULTS = ['SIGKILL', 'SIGSTOP', 'partition', 'mute', 'delay', 'reset'] as const;
const FAULT_GAP_MS = [500, 2500] as const;
const FAULT_MS = [200, 4000] as const;
const CLIENT_GAP_MS = [20, 200] as const;
const OPERATOR_GAP_MS = [500, 2000] as const;

export interface ChaosOptions {
  readonly seed: number;
  readonly nodes: number;
  readonly seconds: number;
  readonly progressed: (text: string) => void;
}

export interface ChaosOutcome {
  readonly finding: Finding | undefined;
  readonly decisions: number;
  readonly writes: number;
  readonly faults: Readonly<Record<string, number>>;
  /** After a failure, the folder with the nodes' data and logs. */
  readonly keptIn: string | undefined;
}

export async function runChaos(options: ChaosOptions): Promise<ChaosOutcome> {
  const numbers = Array.from({ length: options.nodes }, (_, index) => index + 1);
  const wiring = await Wiring.start(numbers);
  return new Chaos(options, numbers, wiring).run().finally(() => wiring.close());
}

/** Real nodes under client load and real faults, for a set time, and then the simulator's end checks. */
class Chaos implements Pace {
  private readonly startedAt = performance.now();
  private readonly folder = mkdtempSync(join(tmpdir(), 'xudanu-chaos-'));
  private readonly over = new AbortController();
  private readonly findings = new Findings(this);
  private readonly acknowledged = new Acknowledged(this.findings);
  private readonly readings = new Readings(this.findings);
  private readonly faults: Record<string, number> = {};
  private readonly hosts: Host[];
  private readonly clients: Clients;
  /** The nodes that are killed or stopped just now. */
  private readonly struck = new Set<Host>();
  private stormEndsAt = Infinity;
  private decisions = 0;

  constructor(
    private readonly options: ChaosOptions,
    private readonly numbers: readonly number[],
    private readonly wiring: Wiring,
  ) {
    this.hosts = numbers.map((node) => {
      const name = nameOf(node);
      const failed = (how: string): void => this.findings.report('stability', `${name}: ${how}`);
      const links = { flags: wiring.flagsOf(node), doors: wiring.doorsOf(node) };
      return new Host({ name, dataDir: join(this.folder, name), ...links, failed });
    });
    this.clients = new Clients(this.hosts, this.acknowledged, this.readings);
  }

  get now(): number {
    return performance.now() - this.startedAt;
  }

  /** It rejects once the run is over, which ends whatever was still waiting. */
  sleep(delayMs: number): Promise<void> {
    return pause(delayMs, undefined, { signal: this.over.signal });
  }

  async run(): Promise<ChaosOutcome> {
    const { findings, folder, options, faults } = this;
    const played = this.play().catch((error: unknown) =>
      findings.report('stability', messageOf(error)),
    );
    const overdue = this.sleep(options.seconds * 1000 + 4 * BOUND_MS).then(
      () => findings.report('progress', 'the run does not end'),
      () => undefined,
    );
    const interrupted = interruption().then(() => 'interrupted');
    const ending = await Promise.race([played, overdue, interrupted]);
    const finding = findings.first;
    this.over.abort();
    await Promise.all(this.hosts.map((host) => host.end('SIGKILL')));
    if (finding === undefined) rmSync(folder, { recursive: true, force: true });
    if (ending === 'interrupted') throw new Error('the chaos run was interrupted');
    return {
      finding,
      faults,
      decisions: this.decisions,
      writes: this.acknowledged.count,
      keptIn: finding && folder,
    };
  }

  private async play(): Promise<void> {
    const { options, hosts, clients, findings, acknowledged, readings } = this;
    const progress = new Progress(findings, this);
    await Promise.all(hosts.map((host) => host.start()));
    await progress.settled(hosts, { voters: hosts.length });

    this.stormEndsAt = this.now + options.seconds * 1000;
    await Promise.all([this.harm(), this.operate(), ...hosts.map((host) => this.serve(host))]);

    const dice = new Dice(options.seed, 'finale');
    await playFinale({
      sites: hosts,
      dice,
      writers: clients.writers,
      findings,
      progress,
      acknowledged,
      readings,
      authority: undefined,
    });
    if (findings.first !== undefined) return;
    this.decisions = (await present(hosts[0]).visit(readLog)).length;
    await Promise.all(hosts.map((host) => host.end('SIGTERM')));
    for (const host of hosts) {
      const complaint = await host.verify();
      if (complaint !== undefined)
        findings.report('durability', `verify fails at ${host.name}: ${complaint}`);
    }
  }

  private get isStorming(): boolean {
    return this.now < this.stormEndsAt && this.findings.first === undefined;
  }

  private async serve(host: Host): Promise<void> {
    const dice = new Dice(this.options.seed, 'client', host.name);
    while (this.isStorming && this.clients.writers.hasMarks) {
      await this.clients.act(dice.pick(CLIENT_MIX), host, dice);
      await this.sleep(dice.within(CLIENT_GAP_MS));
    }
  }

  private async operate(): Promise<void> {
    const dice = new Dice(this.options.seed, 'operators');
    const operators = new Operators({ noteCommand: () => undefined });
    while (this.isStorming) {
      await operators.propose(this.hosts, 'set', { name: '', id: '' }, dice);
      await this.sleep(dice.within(OPERATOR_GAP_MS));
    }
  }

  /** Goes through the kinds in a shuffled order, so that even a short run has most of them. */
  private async harm(): Promise<void> {
    const dice = new Dice(this.options.seed, 'faults');
    const running: Promise<void>[] = [];
    for (let kinds: (typeof FAULTS)[number][] = []; this.isStorming;) {
      if (kinds.length === 0) kinds = dice.shuffled(FAULTS);
      const side = [dice.pick(this.numbers), ...this.numbers.filter(() => dice.chance(0.2))];
      const fault = this.inflict(present(kinds.pop()), side, dice.within(FAULT_MS));
      // Its failure is heard below, with the rest.
      fault.catch(() => undefined);
      running.push(fault);
      const left = Math.ceil((this.stormEndsAt - this.now) / 1000);
      this.options.progressed(
        `${left} s to go; ${running.length} faults, ${this.acknowledged.count} writes`,
      );
      await this.sleep(dice.within(FAULT_GAP_MS));
    }
    await Promise.all(running);
  }

  private async inflict(
    kind: (typeof FAULTS)[number],
    side: number[],
    forMs: number,
  ): Promise<void> {
    const node = present(side[0]);
    const host = present(this.hosts[node - 1]);
    const isSignal = kind === 'SIGKILL' || kind === 'SIGSTOP';
    if (isSignal && this.struck.has(host)) return;
    this.faults[kind] = (this.faults[kind] ?? 0) + 1;
    if (isSignal) {
      this.struck.add(host);
      await (kind === 'SIGKILL' ? this.kill(host, forMs) : this.freeze(host, forMs));
      this.struck.delete(host);
    } else if (kind === 'reset') {
      for (const proxy of this.wiring.around(node)) proxy.reset();
    } else if (kind === 'delay') {
      for (const proxy of this.wiring.around(node)) proxy.delayMs += forMs / 10;
      await this.sleep(forMs);
      for (const proxy of this.wiring.around(node)) proxy.delayMs = 0;
    } else {
      await this.sleep(forMs).finally(this.wiring.partition(side, kind === 'mute'));
    }
  }

  private async kill(host: Host, forMs: number): Promise<void> {
    await host.end('SIGKILL');
    await this.sleep(forMs);
    const { moment } = this.acknowledged;
    await host.start();
    await attempt(host, async (port) =>
      this.acknowledged.checkOwn(host.name, await this.acknowledged.versionsAt(host, port), moment),
    );
  }

  private async freeze(host: Host, forMs: number): Promise<void> {
    host.signal('SIGSTOP');
    await this.sleep(forMs);
    host.signal('SIGCONT');
  }
}
