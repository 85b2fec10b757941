import assert from 'node:assert/strict';
import { pino } from 'pino';
import { Machine, type Surroundings } from '../../simulations/machine.js';
import { Dice } from '../../simulations/world/dice.js';
import { Hub, type Weather } from '../../simulations/world/network.js';
import { Scheduler } from '../../simulations/world/scheduler.js';
import { Trace } from '../../simulations/world/trace.js';
import type { Port } from '../../src/cli/port.js';
import { present } from '../../src/runtime/invariant.js';
import { LINK_LIMITS } from '../../src/runtime/limits.js';
import { millisecondsOf } from '../harness/measure.js';

const SEED = 1;
const KEY_BYTES = 32;
const WEATHER: Weather = { delay_ms: [5, 10], loss: 0, duplication: 0, reordering: 0 };
const POLL_MS = 100;
const POLLS_MAX = 3000;

export interface Traffic {
  readonly messages: number;
  readonly bytes: number;
}

/**
 * Production nodes on virtual time: one voter, and replicas. Flushes take no time and messages some,
 * so all that runs between a request and the next millisecond is the work of the node that got it.
 * Call its asynchronous methods inside {@link run}.
 */
export class SimulatedFederation {
  /** All that any node has sent. */
  traffic: Traffic = { messages: 0, bytes: 0 };
  private readonly scheduler = new Scheduler();
  private readonly machines: Machine[] = [];
  private readonly world: Surroundings;
  private started: (() => void) | undefined;

  constructor() {
    const { scheduler } = this;
    const log = pino({ level: 'error' }, process.stderr);
    const hub = new Hub({
      seed: SEED,
      scheduler,
      limits: LINK_LIMITS,
      weather: () => WEATHER,
      intercept: (_, message) => {
        const { messages, bytes } = this.traffic;
        this.traffic = { messages: messages + 1, bytes: bytes + message.length };
        return [message];
      },
      spoiled: () => undefined,
    });
    this.world = {
      seed: SEED,
      scheduler,
      hub,
      trace: new Trace(scheduler),
      flushMs: () => [0, 0],
      logOf: () => log,
      keyMade: () => undefined,
      started: () => this.started?.(),
      flushed: () => undefined,
    };
  }

  private get founder(): Machine {
    return present(this.machines[0]);
  }

  /** Lets time pass until the task ends. The task may wait for nothing outside this world. */
  async run<Result>(task: () => Promise<Result>): Promise<Result> {
    let hasEnded = false;
    const running = task().finally(() => (hasEnded = true));
    await Promise.all([running, this.scheduler.run(() => hasEnded)]);
    return running;
  }

  sleep(ms: number): Promise<void> {
    return this.scheduler.sleep(ms);
  }

  async grow(size: number): Promise<void> {
    await this.add(undefined);
    while (this.machines.length < size) {
      const { token } = await this.founder.visit((port) => port.call('federation_invite'));
      await this.add(token);
      await this.level();
    }
  }

  /** A client of the founder. Each call also waits for what the node does after its answer. */
  async connect(): Promise<Port> {
    const port = await this.founder.visit((given) => Promise.resolve(given), 'public');
    return {
      call: async (op, payload) => {
        const value = await port.call(op, payload);
        await this.sleep(1);
        return value;
      },
    };
  }

  /** Waits until every node knows every member, and has the founder's digest. */
  async level(): Promise<void> {
    const isLevel = ({ node }: Machine): boolean =>
      node?.status().members === this.machines.length &&
      node.status().digest === this.founder.node?.status().digest;
    for (let poll = 0; !this.machines.every(isLevel); poll++) {
      assert(poll < POLLS_MAX, 'the simulated nodes did not come level');
      await this.sleep(POLL_MS);
    }
  }

  /** Stops the founder, and gives the real milliseconds that it takes to start again. */
  async restart(): Promise<number> {
    const { founder } = this;
    founder.hold();
    await new Promise<void>((resolve) => founder.stop(resolve));
    await this.sleep(POLL_MS);
    return millisecondsOf(() => this.boot(founder));
  }

  private add(invite: string | undefined): Promise<void> {
    const name = `node-${this.machines.length}`;
    const key = new Dice(SEED, 'key', name).bytes(KEY_BYTES);
    const machine = new Machine(this.world, name, key, { peers: [], mode: 'closed', invite });
    this.machines.push(machine);
    return this.boot(machine);
  }

  private boot(machine: Machine): Promise<void> {
    return new Promise((resolve) => {
      this.started = resolve;
      machine.release();
    });
  }
}
