// Draws schedules from a seed. They stay within what the design promises to survive: never more
// than f voters lie or forget, and every node comes back in the end.
import { faultsTolerated } from '../../consensus/index.js';
import { Dice } from '../world/dice.js';
import { CORE_SIZE } from './layout.js';
import {
  CLIENT_ACTS,
  type ClientAct,
  type Conditions,
  LIES,
  type Scenario,
  type Schedule,
  type Step,
} from './schema.js';

/** How often each size from 1 is drawn. Small federations have most edge cases, and cost least. */
const SIZE_WEIGHTS = [3, 6, 7, 20, 6, 3, 3, 1, 1, 1];
const SIZES = SIZE_WEIGHTS.flatMap((weight, index) => Array<number>(weight).fill(index + 1));
/** Each client's act as often as it is drawn. */
export const CLIENT_MIX: readonly ClientAct[] = [
  ...Array<ClientAct>(7).fill('edit'),
  ...Array<ClientAct>(3).fill('guard'),
  ...Array<ClientAct>(5).fill('publish'),
  'link',
  ...CLIENT_ACTS,
];
const OUTAGES = ['crash', 'power-cut', 'restart', 'pause', 'full-disk'] as const;

/** Which nodes may be made to do what, so that the voters always outnumber the faulty enough. */
interface Cast {
  readonly all: readonly number[];
  readonly liars: readonly number[];
  readonly forgetful: readonly number[];
  readonly removable: readonly number[];
  readonly promotable: readonly number[];
}

/** The seed decides all: the size, the layout, the weather, and which kinds of fault there are. */
export function randomScenario(seed: number, size: number | undefined): Scenario {
  const dice = new Dice(seed, 'scenario');
  const drawn = dice.pick(SIZES);
  return {
    description: '',
    nodes: size ?? drawn,
    layout: dice.pick(['mesh', 'mesh', 'mesh', 'mesh', 'core', 'core', 'ring', 'line']),
    mode: dice.pick(['closed', 'closed', 'open']),
    formed: dice.chance(0.85),
    seconds: dice.pick([5, 15, 30, 60]),
    weather: randomWeather(dice),
    clients: dice.within([10, 50]),
    faults: dice.within([0, 16]),
    steps: [],
  };
}

export function scheduleOf(scenario: Scenario, seed: number): Schedule {
  const dice = new Dice(seed, 'steps');
  const listed = scenario.steps.map((step, index) => ({ salt: index, ...step }));
  const drawn = [...clientSteps(dice, scenario), ...faultSteps(dice, scenario)];
  const salted = drawn.map((step, index) => ({ ...step, salt: listed.length + index }));
  const steps = [...listed, ...salted].sort((a, b) => a.at - b.at);
  return { ...scenario, seed, clients: 0, faults: 0, steps };
}

function randomWeather(dice: Dice): Conditions {
  const rate = (): number => dice.pick([0, 0, 0, 0.002, 0.02, 0.1]);
  return {
    delay_ms: [1, dice.pick([2, 20, 20, 200, 1500])],
    flush_ms: [1, dice.pick([2, 10, 100, 600])],
    loss: rate(),
    duplication: rate(),
    reordering: rate(),
  };
}

/** Steps come in clumps, since most faults need two things to happen at nearly the same time. */
function timesOf(dice: Dice, { seconds }: Scenario, seed: string): () => number {
  const clumps = Array.from({ length: 6 }, (_, index) =>
    new Dice(seed, index).below(seconds * 1000),
  );
  return () => {
    const milliseconds = dice.pick(clumps) + dice.below(dice.pick([10, 300, 3000]));
    return Math.min(milliseconds / 1000, seconds);
  };
}

function clientSteps(dice: Dice, scenario: Scenario): Step[] {
  const at = timesOf(dice, scenario, JSON.stringify(scenario));
  return Array.from({ length: scenario.clients }, (): Step => {
    const node = dice.within([1, scenario.nodes]);
    if (dice.chance(0.1)) return { at: at(), do: 'propose', motion: 'set', node };
    return { at: at(), do: dice.pick(CLIENT_MIX), node };
  });
}

function faultSteps(dice: Dice, scenario: Scenario): Step[] {
  if (scenario.faults === 0) return [];
  const cast = castOf(dice, scenario);
  const at = timesOf(dice, scenario, JSON.stringify(scenario));
  // With only some kinds in a run, each gets the room to go deep.
  const makers = faultMakers(dice, cast, scenario).filter(() => dice.chance(0.6));
  const lies = cast.liars.flatMap((node) =>
    Array.from({ length: dice.within([1, 5]) }, (): Step => ({
      at: dice.pick([0, at()]),
      do: 'lie',
      node,
      as: dice.pick(LIES),
    })),
  );
  if (makers.length === 0) return lies;
  return [
    ...lies,
    ...Array.from({ length: scenario.faults }, () => dice.pick(makers)(at())).flat(),
  ];
}

function castOf(dice: Dice, scenario: Scenario): Cast {
  const { nodes, layout, formed, steps } = scenario;
  const all = Array.from({ length: nodes }, (_, index) => index + 1);
  const harmless = { all, liars: [], forgetful: [], removable: [], promotable: all };
  // Listed steps may have used up the tolerance, and a line falls apart without any of its nodes.
  if (!formed || layout === 'line' || steps.length > 0) return harmless;
  if (layout === 'ring') return { ...harmless, removable: all };

  const founders = layout === 'mesh' ? all : all.slice(0, CORE_SIZE);
  // The first node is the first primary.
  const voters = dice.chance(0.5)
    ? [1, ...dice.shuffled(founders.slice(1))]
    : dice.shuffled(founders);
  const count = dice.chance(0.75) ? faultsTolerated(voters.length) : 0;
  const faultyVoters = voters.slice(0, count);
  const kept = count === 0 ? voters.slice(0, 1) : voters.slice(count, 3 * count + 1);
  const faultyReplicas = all.slice(founders.length).filter(() => dice.chance(0.3));
  const faulty = [...faultyVoters, ...faultyReplicas];
  const liars = faulty.filter(() => dice.chance(0.6));
  return {
    all,
    liars,
    forgetful: faulty.filter((node) => !liars.includes(node)),
    removable: all.filter((node) => !kept.includes(node)),
    promotable: all.filter((node) => !faultyReplicas.includes(node)),
  };
}

function faultMakers(
  dice: Dice,
  cast: Cast,
  { formed, seconds }: Scenario,
): ((at: number) => Step[])[] {
  const { all, liars, forgetful, removable, promotable } = cast;
  const duration = (): number => dice.pick([0, 0.2, 1, 3, 8, 20, 45]);
  // Faults that pile up on one node find more than the same faults spread out.
  const unlucky = dice.pick(forgetful.length > 0 ? forgetful : all);
  const oneOf = (nodes: readonly number[]): number =>
    nodes.includes(unlucky) && dice.chance(0.5) ? unlucky : dice.pick(nodes);
  const anyNode = (): number | 'primary' => (dice.chance(0.25) ? 'primary' : oneOf(all));
  const side = (): (number | 'primary')[] => [anyNode(), ...all.filter(() => dice.chance(0.25))];
  const on =
    (nodes: readonly number[], make: (at: number, node: number) => Step[]) =>
    (at: number): Step[] =>
      nodes.length === 0 ? [] : make(at, oneOf(nodes));
  const later = (at: number): number => Math.min(at + dice.pick([0.5, 3, 10]), seconds);
  const rotating = formed ? all.filter((node) => !liars.includes(node)) : [];
  return [
    ...OUTAGES.map((kind) => (at: number): Step[] => [
      { at, do: kind, node: anyNode(), for: duration() },
    ]),
    (at) => [{ at, do: 'partition', nodes: side(), for: duration() }],
    (at) => [{ at, do: 'mute', nodes: side(), for: duration() }],
    (at) => [{ at, do: 'reset', node: anyNode() }],
    (at) => [{ at, do: 'skew', node: anyNode(), seconds: dice.within([-86_400, 86_400]) }],
    on(all, (at, node) => [
      { at, do: 'strand', node, for: dice.pick([3, 8, 20]) },
      { at, do: 'propose', motion: 'set', node, by: [dice.pick(all)] },
    ]),
    on(forgetful, (at, node) => [{ at, do: 'wipe', node }]),
    on(forgetful, (at, node) => [
      { at: dice.pick([0, at]), do: 'backup', node },
      { at: later(at), do: 'restore', node },
    ]),
    on(removable, (at, node) => [{ at, do: 'propose', motion: 'demote', node }]),
    on(removable, (at, node) => [
      dice.chance(0.6) ? { at, do: 'propose', motion: 'expel', node } : { at, do: 'leave', node },
      { at: later(at), do: 'edit', node },
      ...(dice.chance(0.4)
        ? [{ at: later(at), do: 'propose', motion: 'admit', node } as const]
        : []),
    ]),
    on(promotable, (at, node) => [{ at, do: 'propose', motion: 'promote', node }]),
    on(rotating, (at, node) => [{ at, do: 'rotate-key', node }]),
  ];
}
