// Finds and reads scenarios: those that come with the program, and the user's files.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { z } from 'zod';
import { messageOf } from '../../src/runtime/log.js';
import { readText } from '../../src/storage/text-file.js';
import { type Scenario, scenario, step } from './schema.js';

export const RANDOM = 'random';
const RANDOM_DESCRIPTION = 'The seed draws the size, the layout, the weather and the faults.';
const MANIFEST = createRequire(import.meta.url).resolve('xudanu/package.json');
const FOLDER = join(dirname(MANIFEST), 'simulations', 'scenarios');
const FILE_BYTES_MAX = 4 * 2 ** 20;

export function listScenarios(): { name: string; description: string }[] {
  const builtIn = builtInNames().map((name) => ({
    name,
    description: readScenario(name).description,
  }));
  return [{ name: RANDOM, description: RANDOM_DESCRIPTION }, ...builtIn];
}

/** By its name, or the path of its file. */
export function readScenario(given: string, nodes?: number): Scenario {
  const names = builtInNames();
  const file = names.includes(given) ? join(FOLDER, `${given}.json`) : given;
  if (!existsSync(file) || !statSync(file).isFile()) {
    const known = [RANDOM, ...names].join(', ');
    throw new Error(`${given} is neither a scenario nor a file; the scenarios are ${known}`);
  }
  if (statSync(file).size > FILE_BYTES_MAX) throw new Error(`${given} is over 4 MiB`);
  let json: unknown;
  try {
    json = JSON.parse(readText(file));
  } catch (error) {
    throw new Error(`${given} is not JSON: ${messageOf(error)}`, { cause: error });
  }
  const parsed = scenario.safeParse(json);
  if (!parsed.success) throw new Error(`${given}: ${explain(parsed.error, json)}`);
  const sized = { ...parsed.data, nodes: nodes ?? parsed.data.nodes };
  const problem = problemWith(sized);
  if (problem !== undefined) throw new Error(`${given}: ${problem}`);
  return sized;
}

function builtInNames(): string[] {
  return readdirSync(FOLDER)
    .flatMap((file) => /^(.*)\.json$/.exec(file)?.[1] ?? [])
    .sort();
}

function problemWith({ steps, nodes, seconds }: Scenario): string | undefined {
  for (const [index, given] of steps.entries()) {
    const named = [
      'node' in given ? [given.node] : given.nodes,
      'by' in given ? (given.by ?? []) : [],
    ].flat();
    const missing = named.find((node) => node !== 'primary' && node > nodes);
    if (missing !== undefined)
      return `steps[${index}]: there is no node ${missing}; they are 1 to ${nodes}`;
    if (given.at > seconds) return `steps[${index}].at: the scenario ends at ${seconds} seconds`;
  }
  return undefined;
}

/** Names the field, and what may stand there. */
function explain({ issues: [issue] }: z.ZodError, json: unknown): string {
  if (issue === undefined) return 'it is not a scenario';
  const path = issue.path.map((part) =>
    typeof part === 'number' ? `[${part}]` : `.${String(part)}`,
  );
  const where = path.join('').slice(1) || 'the scenario';
  if (issue.code !== 'unrecognized_keys') return `${where}: ${issue.message}`;
  const unknown = issue.keys.map((key) => JSON.stringify(key)).join(', ');
  return `${where} has no field ${unknown}; its fields are ${fieldsAt(issue.path, json).join(', ')}`;
}

function fieldsAt([field, index]: readonly PropertyKey[], json: unknown): string[] {
  if (field === undefined) return Object.keys(scenario.shape);
  if (field === 'weather') return Object.keys(scenario.shape.weather.unwrap().shape);
  const kind = (json as { steps: Record<PropertyKey, { do: unknown }> }).steps[index ?? 0]?.do;
  const option = step.options.find(({ shape }) => shape.do.safeParse(kind).success);
  return Object.keys(option?.shape ?? {});
}
