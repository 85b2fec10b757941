import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { PLANTED_BUGS } from '../../simulations/planted/bugs.js';
import { randomScenario, scheduleOf } from '../../simulations/scenario/generate.js';
import { listScenarios, readScenario } from '../../simulations/scenario/library.js';
import { LIES, scenario, step } from '../../simulations/scenario/schema.js';
import { simulate } from '../../simulations/simulation.js';
import { IS_LONG } from '../support/size.js';

const NAMED = listScenarios()
  .map(({ name }) => name)
  .filter((name) => name !== 'random' && (IS_LONG || name !== 'fifty-nodes'));

describe('a scenario', () => {
  it.each(NAMED)('%s keeps every invariant', async (name) => {
    const given = readScenario(name);
    const { finding, decisions } = await simulate(scheduleOf(given, given.seed ?? 1));
    expect([finding, decisions > 0]).toEqual([undefined, true]);
  });

  it('that goes past the tolerance is seen to break an invariant', async () => {
    const steps = [1, 2].map((node) => ({ at: 0, do: 'lie', node, as: 'silent' }));
    const { finding } = await simulate(scheduleOf(scenario.parse({ seconds: 1, steps }), 1));
    expect(finding).toMatchObject({
      invariant: 'progress',
      detail: expect.stringMatching(/no quorum/),
    });
  });
});

describe('the seeds', () => {
  const schedules = Array.from({ length: 400 }, (_, seed) =>
    scheduleOf(randomScenario(seed), seed),
  );

  it('draw every size, every kind of step and every lie', () => {
    const steps = schedules.flatMap((schedule) => schedule.steps);
    const kinds = step.options.flatMap(({ shape }) => shape.do.options ?? shape.do.value);
    expect(new Set(schedules.map(({ nodes }) => nodes)).size).toBe(10);
    expect(new Set(steps.map((each) => each.do))).toEqual(new Set(kinds));
    expect(new Set(steps.flatMap((each) => each.as ?? []))).toEqual(new Set(LIES));
  });

  it('draw schedules that are valid scenario files', () => {
    for (const schedule of schedules) expect(scenario.parse(schedule)).toEqual(schedule);
  });
});

it('each planted bug still fits the code that it edits', () => {
  for (const { file, find } of Object.values(PLANTED_BUGS).flatMap(({ edits }) => edits)) {
    expect(readFileSync(`dist/${file}`, 'utf8').split(find), `${file}: ${find}`).toHaveLength(2);
  }
});
