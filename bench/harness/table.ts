// The figures as text.
import type { Conditions } from './conditions.js';
import type { JudgedFigure } from './figure.js';
import type { Ending } from './supervisor.js';

const WIDTHS = { what: 60, value: 10, unit: 9, besideWhat: 19, ratio: 9, goal: 16 };

export function heading(conditions: Conditions): string {
  const { date, quick, profiled, hardware, system, loadAverage, versions } = conditions;
  const lines = [
    `${hardware.cpu}, ${hardware.cores} cores, ${hardware.memoryGB} GB; ${system}`,
    `${date}; load average ${loadAverage.toFixed(1)}`,
    Object.entries(versions)
      .map(([name, version]) => `${name} ${version}`)
      .join(', '),
    'Figures are medians unless they say otherwise. A ratio is ours over what is beside it.',
  ];
  if (quick) lines.push('QUICK RUN: small sizes and single samples. Its figures prove no goal.');
  if (profiled) lines.push("PROFILED RUN: the profiler slows our side, and not the peers'.");
  return lines.join('\n');
}

export function row({ what, value, unit, beside, ratio, goal, reached }: JudgedFigure): string {
  const goalUnit = beside === undefined ? ` ${unit}` : 'x';
  const cells = [
    `  ${what}`.padEnd(WIDTHS.what),
    rounded(value).padStart(WIDTHS.value),
    unit.padEnd(WIDTHS.unit),
    (beside?.what ?? '').padEnd(WIDTHS.besideWhat),
    (beside === undefined ? '' : rounded(beside.value)).padStart(WIDTHS.value),
    (ratio === undefined ? '' : `${rounded(ratio)}x `).padStart(WIDTHS.ratio),
  ];
  if (goal !== undefined) {
    cells.push(`${goal.bound} ${rounded(goal.limit)}${goalUnit}`.padEnd(WIDTHS.goal));
    cells.push(reached === true ? 'reached' : 'MISSED');
  }
  return cells.join(' ').trimEnd();
}

export function footing(ending: Ending, seconds: number): string {
  if (ending.state === 'done') return `  checked, in ${rounded(seconds)} s`;
  return `  ${ending.state === 'failed' ? 'FAILED' : 'skipped'}: ${ending.reason}`;
}

function rounded(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 3 });
}
