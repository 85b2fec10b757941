// The timeline as SVG: a lane for each node, and under them the view and the lag.
import type { Finding } from '../checkers/findings.js';
import type { History, Mark, Sample } from '../timeline.js';
import { type Markup, markup } from './markup.js';

const WIDTH = 1160;
const LEFT = 84;
const RIGHT = WIDTH - 16;
const TOP = 44;
const LANE = 46;
const PLOT = 84;
const PLOT_GAP = 34;
const CHARACTER_WIDTH = 5.6;
const TICKS = 12;

type Scale = (seconds: number) => number;
type Point = readonly [seconds: number, value: number];

export function chartOf(history: History, seconds: number, finding: Finding | undefined): Markup {
  const x: Scale = (at) =>
    LEFT + (Math.min(at, seconds) / Math.max(seconds, 0.001)) * (RIGHT - LEFT);
  const lanesEnd = TOP + history.nodes.length * LANE;
  const plots = [
    {
      title: 'Highest view',
      points: seriesOf(history, (all) => Math.max(...all.map(({ view }) => view))),
    },
    {
      title: 'Decisions that the slowest member lacks',
      points: seriesOf(history, spreadOf('slot')),
    },
    {
      title: 'Blocks that the slowest member lacks',
      points: seriesOf(history, spreadOf('blocks')),
    },
  ];
  const height = lanesEnd + plots.length * (PLOT + PLOT_GAP) + 8;
  const rule = (at: number | undefined, label: string, kind: string): Markup | string =>
    at === undefined
      ? ''
      : markup`<g class="${kind}"><line x1="${x(at)}" x2="${x(at)}" y1="14" y2="${height}"/><text x="${x(at)}" y="11" text-anchor="${x(at) > RIGHT - 60 ? 'end' : 'start'}">${label}</text></g>`;
  return markup`<svg viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="Timeline of the run">
${ticksOf(seconds).map((at) => markup`<line class="grid" x1="${x(at)}" x2="${x(at)}" y1="${TOP - 6}" y2="${height}"/><text class="faint" x="${x(at)}" y="${TOP - 11}" text-anchor="middle">${at} s</text>`)}
${history.nodes.map((node, index) => markup`<g class="lane" transform="translate(0 ${TOP + index * LANE})">${laneOf(history, node, x, seconds)}</g>`)}
${plots.map(({ title, points }, index) => markup`<g transform="translate(0 ${lanesEnd + PLOT_GAP + index * (PLOT + PLOT_GAP)})">${plotOf(title, points, x)}</g>`)}
${rule(history.stormAt, 'steps begin', 'phase')}${rule(history.healAt, 'healed', 'phase')}${rule(finding?.at, 'broken', 'broken')}
</svg>`;
}

function laneOf({ samples, marks }: History, node: string, x: Scale, seconds: number): Markup {
  const own = samples.filter((sample) => sample.node === node);
  const stateOf = ({ role, isPrimary }: Sample): string =>
    isPrimary && role === 'voter' ? 'primary' : role;
  const changes = own.filter((sample, index) => {
    const before = own[index - 1];
    return (
      before === undefined || stateOf(before) !== stateOf(sample) || before.view !== sample.view
    );
  });
  const bars = changes.map((sample, index) => {
    const width = x(changes[index + 1]?.at ?? seconds) - x(sample.at);
    return markup`<rect class="${stateOf(sample)}" x="${x(sample.at)}" y="24" width="${width}" height="12"><title>${stateOf(sample)} in view ${sample.view}, from ${sample.at} s</title></rect>`;
  });
  const marked = marks.filter((mark) => mark.node === node);
  const decisions = marked
    .filter(({ kind }) => kind === 'decision')
    .map(
      ({ from, text }) =>
        markup`<rect class="decision" x="${x(from) - 1}" y="37" width="2" height="6"><title>${from} s: ${text}</title></rect>`,
    );
  const faults = marked.filter(({ kind }) => kind !== 'decision');
  return markup`<text x="0" y="34">${node}</text>${bars}${decisions}${faultsOf(faults, x)}`;
}

/** A label that would run into the one before it is left to its tooltip. */
function faultsOf(marks: readonly Mark[], x: Scale): Markup[] {
  let takenUntil = 0;
  return marks.map(({ from, to, kind, text }) => {
    const end = x(from) + text.length * CHARACTER_WIDTH;
    const hasRoom = x(from) >= takenUntil && end <= WIDTH;
    if (hasRoom) takenUntil = end + CHARACTER_WIDTH;
    const span = to > from ? markup` to ${to}` : '';
    return markup`<g class="${kind}"><title>${text}, at ${from}${span} s</title><rect x="${x(from)}" y="16" width="${Math.max(3, x(to) - x(from))}" height="6"/>${hasRoom ? markup`<text x="${x(from)}" y="13">${text}</text>` : ''}</g>`;
  });
}

function plotOf(title: string, points: readonly Point[], x: Scale): Markup {
  const highest = Math.max(1, ...points.map(([, value]) => value));
  const steps = points.map(([at, value]) => markup`H${x(at)}V${PLOT - (value / highest) * PLOT}`);
  return markup`<text x="${LEFT}" y="-7">${title}</text>
<text class="faint" x="${LEFT - 8}" y="8" text-anchor="end">${highest}</text><text class="faint" x="${LEFT - 8}" y="${PLOT}" text-anchor="end">0</text>
<path class="series" d="M${LEFT} ${PLOT}${steps}H${RIGHT}V${PLOT}Z"/>`;
}

/** A figure over the latest sample of every node, at each time that it changes. */
function seriesOf({ samples }: History, figureOf: (latest: readonly Sample[]) => number): Point[] {
  const latest = new Map<string, Sample>();
  const points: Point[] = [];
  for (const [index, sample] of samples.entries()) {
    latest.set(sample.node, sample);
    if (samples[index + 1]?.at === sample.at) continue;
    const value = figureOf([...latest.values()]);
    if (points.at(-1)?.[1] !== value) points.push([sample.at, value]);
  }
  return points;
}

function spreadOf(field: 'slot' | 'blocks'): (latest: readonly Sample[]) => number {
  return (latest) => {
    const values = latest.flatMap((sample) => (sample.role === 'expelled' ? [] : sample[field]));
    return values.length === 0 ? 0 : Math.max(...values) - Math.min(...values);
  };
}

function ticksOf(seconds: number): number[] {
  const power = 10 ** Math.floor(Math.log10(Math.max(seconds, 0.01) / TICKS));
  const gap = power * ([1, 2, 5].find((factor) => seconds / (power * factor) <= TICKS) ?? 10);
  return Array.from({ length: Math.floor(seconds / gap) + 1 }, (_, index) => index * gap);
}
