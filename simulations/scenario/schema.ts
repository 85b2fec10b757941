// A scenario, as a file gives it. docs/simulations.md describes each field.
import { z } from 'zod';

export const CLIENT_ACTS = [
  'create',
  'edit',
  'resolve',
  'annotate',
  'read',
  'link',
  'quote',
  'endorse',
  'upload',
  'guard',
  'publish',
] as const;

export type ClientAct = (typeof CLIENT_ACTS)[number];

export const NODES_MAX = 64;
const SECONDS_MAX = 86_400;
const STEPS_MAX = 10_000;

export const LAYOUTS = ['mesh', 'ring', 'line', 'core'] as const;
export const MOTIONS = ['admit', 'promote', 'demote', 'expel', 'set'] as const;
export const LIES = [
  'twin',
  'equivocate',
  'silent',
  'censor',
  'mutate-votes',
  'forge-certificates',
  'fork-blocks',
  'invalid-blocks',
  'forge-edits',
  'withhold-blocks',
  'flood',
] as const;

const seconds = z.number().min(0).max(SECONDS_MAX);
const chance = z.number().min(0).max(1);
const amount = z.int().min(0).max(STEPS_MAX);
const number = z.int().min(1).max(NODES_MAX);
const node = z.union([number, z.literal('primary')], {
  error: 'expected the number of a node, or "primary"',
});
const milliseconds = z.int().min(0).max(60_000);
const range = z
  .tuple([milliseconds, milliseconds])
  .refine(([low, high]) => low <= high, 'expected [lowest, highest]');

/** `salt` settles the choices that a step leaves open. It is the step's place by default. */
const timed = z.strictObject({ at: seconds, salt: z.int().optional() });
const atNode = timed.extend({ node });
const lasting = atNode.extend({ for: seconds });

export const step = z.discriminatedUnion('do', [
  atNode.extend({ do: z.enum(CLIENT_ACTS) }),
  atNode.extend({
    do: z.literal('propose'),
    motion: z.enum(MOTIONS),
    by: z.array(number).optional(),
  }),
  atNode.extend({ do: z.enum(['leave', 'rotate-key']) }),
  lasting.extend({ do: z.enum(['crash', 'power-cut', 'restart', 'pause', 'full-disk', 'strand']) }),
  timed.extend({ do: z.enum(['partition', 'mute']), nodes: z.array(node).min(1), for: seconds }),
  atNode.extend({ do: z.enum(['reset', 'backup', 'restore', 'wipe']) }),
  atNode.extend({ do: z.literal('skew'), seconds: z.number().min(-SECONDS_MAX).max(SECONDS_MAX) }),
  atNode.extend({ do: z.literal('lie'), as: z.enum(LIES) }),
]);

const weather = z.strictObject({
  delay_ms: range.default([1, 5]),
  flush_ms: range.default([1, 3]),
  loss: chance.default(0),
  duplication: chance.default(0),
  reordering: chance.default(0),
});

export const scenario = z.strictObject({
  description: z.string().default(''),
  seed: z.int().min(0).optional(),
  nodes: number.default(4),
  layout: z.enum(LAYOUTS).default('mesh'),
  mode: z.enum(['closed', 'open']).default('closed'),
  /** Whether the steps wait for the federation to form. */
  formed: z.boolean().default(true),
  seconds: seconds.default(30),
  weather: weather.prefault({}),
  /** How many steps of each sort the seed adds to those that are listed. */
  clients: amount.default(0),
  faults: amount.default(0),
  steps: z.array(step).max(STEPS_MAX).default([]),
});

export type Scenario = z.output<typeof scenario>;
export type Step = z.output<typeof step>;
export type StepOf<Kind extends Step['do']> = Step & { readonly do: Kind };
export type Lie = (typeof LIES)[number];
export type MotionKind = (typeof MOTIONS)[number];
export type Conditions = Scenario['weather'];

export const CALM: Conditions = weather.parse({});

/** A scenario that leaves nothing to be drawn. */
export interface Schedule extends Scenario {
  readonly seed: number;
}
