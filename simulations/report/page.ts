import { present } from '../../src/runtime/invariant.js';
import { INVARIANTS } from '../checkers/findings.js';
import { counted, formatFaults, formatSchedule } from '../command/text.js';
import type { Schedule } from '../scenario/schema.js';
import type { Outcome } from '../simulation.js';
import type { Mark } from '../timeline.js';
import { chartOf } from './chart.js';
import { Markup, markup } from './markup.js';
import { STYLE } from './style.js';

const LEGEND = [
  'primary',
  'voter',
  'replica',
  'pending',
  'expelled',
  'down',
  'decision',
  'fault',
  'lie',
  'command',
];

export interface Report {
  readonly schedule: Schedule;
  readonly outcome: Outcome;
  readonly replay: string;
}

/** One page that needs no other file, and runs no script. */
export function renderReport(report: Report): string {
  const { schedule, outcome } = report;
  const { seed, finding, seconds } = outcome;
  const history = present(outcome.history);
  const verdict =
    finding === undefined
      ? markup`<p class="good">Every invariant held.</p>`
      : markup`<div class="bad"><p><strong>Broken: ${INVARIANTS[finding.invariant]}.</strong> At ${finding.at} s: ${finding.detail}</p></div>`;
  const legend = LEGEND.map(
    (kind) =>
      markup`<li><svg width="14" height="10"><rect class="${kind}" width="14" height="10"/></svg>${kind}</li>`,
  );
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="content-security-policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>xudanu simulation, seed ${seed}</title>
<style>${new Markup(STYLE)}</style>
<h1>Simulation of seed ${seed}</h1>
<p>${schedule.description}</p>
${verdict}
<dl>${factsOf(report).map(([name, value]) => markup`<dt>${name}</dt><dd>${value}</dd>`)}</dl>
<h2>Timeline</h2>
<ul class="legend">${legend}</ul>
<figure>${chartOf(history, seconds, finding)}</figure>
<details open><summary>Faults and decisions</summary>${tableOf(history.marks)}</details>
<details><summary>The schedule, as a scenario file</summary><pre>${formatSchedule(schedule)}</pre></details>
</html>
`.source;
}

function factsOf({ schedule, outcome, replay }: Report): [string, Markup | string][] {
  const { nodes, layout, mode, weather } = schedule;
  const { delay_ms, flush_ms, loss, duplication, reordering } = weather;
  const chances = `loss ${loss}, duplication ${duplication}, reordering ${reordering}`;
  return [
    ['Federation', `${counted(nodes, 'node')}, ${layout}, ${mode}`],
    ['Weather', `delay ${delay_ms.join(' to ')} ms, flush ${flush_ms.join(' to ')} ms, ${chances}`],
    [
      'Work',
      `${counted(outcome.decisions, 'decision')} up to view ${outcome.views}, and ${counted(outcome.writes, 'write')}`,
    ],
    ['Faults', formatFaults(outcome.faults)],
    ['Replay', markup`<code>${replay}</code> gives the trace <code>${outcome.trace}</code>`],
  ];
}

/** Each decision is listed once, at the node that flushed it first. */
function tableOf(marks: readonly Mark[]): Markup {
  const slots = new Set<string>();
  const rows = marks.flatMap(({ from, to, node, kind, text }) => {
    const [slot = ''] = text.split(',');
    if (kind === 'decision' && slots.size === slots.add(slot).size) return [];
    const span = to > from ? markup`, for ${to - from} s` : '';
    return markup`<tr><td>${from.toFixed(3)}</td><td>${node}</td><td>${kind}</td><td>${text}${span}</td></tr>`;
  });
  return markup`<table><tr><th>Seconds</th><th>Node</th><th>Kind</th><th>What</th></tr>${rows}</table>`;
}
