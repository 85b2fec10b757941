// The command's results, for a terminal.
import { type Finding, INVARIANTS } from '../checkers/findings.js';
import type { Schedule } from '../scenario/schema.js';

export function counted(count: number, noun: string): string {
  return `${Math.round(count).toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatFaults(faults: Readonly<Record<string, number>>): string {
  const kinds = Object.entries(faults).sort(([a], [b]) => (a < b ? -1 : 1));
  return kinds.map(([kind, count]) => `${kind} ${count.toLocaleString('en')}`).join(', ') || 'none';
}

export function formatFinding({ invariant, detail, at }: Finding): string {
  return `broken: ${INVARIANTS[invariant]} (${invariant})\nat ${at} s: ${detail}`;
}

/** As a scenario file, with one step a line. */
export function formatSchedule({
  seed,
  nodes,
  layout,
  mode,
  formed,
  seconds,
  weather,
  steps,
}: Schedule): string {
  const fields = Object.entries({ seed, nodes, layout, mode, formed, seconds, weather });
  const lines = fields.map(([name, value]) => `  "${name}": ${JSON.stringify(value)},`);
  const listed = steps.map((step) => `\n    ${JSON.stringify(step)}`).join(',');
  return ['{', ...lines, `  "steps": [${listed}${listed && '\n  '}]`, '}'].join('\n');
}

export function print(
  { json = false }: { readonly json?: boolean },
  value: object,
  lines: readonly string[],
): void {
  process.stdout.write(`${json ? JSON.stringify(value) : lines.join('\n')}\n`);
}

/** How this command was started, so that it can be typed again. */
export function programName(): string {
  return process.env['npm_lifecycle_event'] === 'simulate'
    ? 'npm run simulate --'
    : 'xudanu simulate';
}
