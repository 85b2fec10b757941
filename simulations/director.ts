import type { Clients } from './clients/clients.js';
import type { Operators } from './clients/operators.js';
import type { Faults } from './faults.js';
import type { Machine } from './machine.js';
import type { Observer } from './observer.js';
import { nameOf, peersOf } from './scenario/layout.js';
import {
  CLIENT_ACTS,
  type ClientAct,
  type Schedule,
  type Step,
  type StepOf,
} from './scenario/schema.js';
import type { Timeline } from './timeline.js';
import { Dice } from './world/dice.js';
import { present } from '../src/runtime/invariant.js';

export interface Stage {
  readonly schedule: Schedule;
  readonly machines: readonly Machine[];
  readonly faults: Faults;
  readonly clients: Clients;
  readonly operators: Operators;
  readonly observer: Observer;
  readonly timeline: Timeline;
}

type ClientStep = StepOf<ClientAct>;
type CommandStep = StepOf<'propose' | 'leave' | 'rotate-key'>;

/** Carries out the steps of a schedule. */
export class Director {
  constructor(private readonly stage: Stage) {}

  async perform(step: Step): Promise<void> {
    const dice = new Dice(this.stage.schedule.seed, 'step', step.salt ?? 0);
    if (isClientStep(step)) await this.serve(step, dice);
    else if (isCommandStep(step)) await this.command(step, dice);
    else this.harm(step);
  }

  private async serve(step: ClientStep, dice: Dice): Promise<void> {
    const { machines, clients, observer, faults } = this.stage;
    const original = this.machineOf(step.node);
    const machine = dice.pick(machines.filter(({ id }) => id === original.id));
    const knowers = machines.map(({ name }) => name);
    if (step.do !== 'edit' || !observer.isKnownOut(machine.name, knowers)) {
      await clients.act(step.do, machine, dice);
      return;
    }
    faults.count('write while out');
    const text = await clients.writers.sign(machine);
    if (text === undefined || !observer.isKnownOut(machine.name, knowers)) return;
    observer.authority.forbid(
      text,
      `what ${machine.name} wrote once all knew that it was out`,
      machine.name,
    );
  }

  private async command(step: CommandStep, dice: Dice): Promise<void> {
    const { machines, operators, faults, timeline } = this.stage;
    const machine = this.machineOf(step.node);
    const kind = step.do === 'propose' ? step.motion : step.do;
    if (kind !== 'set') {
      faults.count(kind);
      timeline.mark(machine.name, 'command', kind);
    }
    if (step.do === 'leave') await operators.leave(machine);
    if (step.do === 'rotate-key') await operators.rotateKey(machine);
    if (step.do !== 'propose') return;
    await operators.propose(
      step.by?.map((node) => this.machineOf(node)) ?? machines,
      step.motion,
      machine,
      dice,
    );
  }

  private harm(step: Exclude<Step, ClientStep | CommandStep>): void {
    const { faults, timeline, schedule } = this.stage;
    const victims = ('nodes' in step ? step.nodes : [step.node]).map((node) =>
      this.machineOf(node),
    );
    const machine = present(victims[0]);
    switch (step.do) {
      case 'lie':
        faults.lie(machine, step.as);
        timeline.mark(machine.name, 'lie', step.as);
        return;
      case 'backup':
        faults.backUp(machine);
        return;
      case 'restore':
        if (!faults.restore(machine)) return;
        break;
      case 'wipe':
        faults.wipe(
          machine,
          peersOf(schedule, this.stage.machines.indexOf(machine) + 1).map(nameOf),
        );
        break;
      case 'crash':
      case 'power-cut':
      case 'restart':
        faults.takeDown(machine, step.do, step.for);
        break;
      case 'pause':
        faults.pause(machine, step.for);
        break;
      case 'full-disk':
        faults.fillDisk(machine, step.for);
        break;
      case 'strand':
        faults.strand(machine, step.for);
        break;
      case 'partition':
      case 'mute':
        faults.partition(victims, step.do === 'mute', step.for);
        break;
      case 'reset':
        faults.reset(machine);
        break;
      case 'skew':
        machine.skewMs = step.seconds * 1000;
    }
    faults.count(step.do);
    const seconds = 'for' in step ? Math.min(step.for, schedule.seconds - step.at) : 0;
    for (const { name } of new Set(victims)) timeline.mark(name, 'fault', step.do, seconds);
  }

  /** The primary is that of the running node that is furthest along, or else the first node. */
  private machineOf(node: number | 'primary'): Machine {
    const { machines } = this.stage;
    if (node !== 'primary') return present(machines[node - 1]);
    const statuses = machines.flatMap(
      (machine) => machine.node?.federation.seat?.council.status() ?? [],
    );
    const [latest] = statuses.sort((a, b) => b.slot - a.slot || b.view - a.view);
    return machines.find(({ id }) => id === latest?.primary) ?? present(machines[0]);
  }
}

function isClientStep(step: Step): step is ClientStep {
  return CLIENT_ACTS.some((act) => act === step.do);
}

function isCommandStep(step: Step): step is CommandStep {
  return ['propose', 'leave', 'rotate-key'].includes(step.do);
}
