import { StateEffect } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Range } from '../../client/index.js';
import type { Run } from './runs.js';

/** The gutter is this wide in its own units, whatever it is on the screen. */
const WIDTH = 100;
/** A far end is drawn as if it lay just out of sight, or its band would be a vertical line. */
const OVERSHOOT = 240;

type Views = readonly [EditorView, EditorView];
type Span = readonly [top: number, bottom: number];

interface Bridge {
  readonly run: Run;
  readonly path: string;
}

interface Props {
  readonly views: Views;
  readonly runs: readonly Run[];
  readonly onPick: (run: Run) => void;
}

/** A band from each shared run that is in sight to its twin. */
export function Bridges({ views, runs, onPick }: Props): JSX.Element {
  const gutter = useRef<HTMLDivElement>(null);
  const bridges = useSignal<readonly Bridge[]>([]);
  const redraw = useRef((): void => undefined);
  const [left, right] = views;
  useEffect(() => {
    const extension = [
      EditorView.updateListener.of(() => redraw.current()),
      EditorView.domEventObservers({ scroll: () => redraw.current() }),
    ];
    for (const view of [left, right])
      view.dispatch({ effects: StateEffect.appendConfig.of(extension) });
  }, [left, right]);
  useEffect(() => {
    let frame = 0;
    redraw.current = () => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(
        () =>
          gutter.current &&
          (bridges.value = bridgesOf([left, right], runs, gutter.current.getBoundingClientRect())),
      );
    };
    redraw.current();
    return () => cancelAnimationFrame(frame);
  }, [left, right, runs, bridges]);
  return (
    <div class="bridges" ref={gutter}>
      <svg viewBox={`0 0 ${WIDTH} 1`} preserveAspectRatio="none" aria-hidden="true">
        {bridges.value.map(({ run, path }) => (
          <path key={run[0].start} d={path} onClick={() => onPick(run)} />
        ))}
      </svg>
    </div>
  );
}

function bridgesOf([left, right]: Views, runs: readonly Run[], { top, height }: DOMRect): Bridge[] {
  const isDrawn = ({ viewport }: EditorView, { start, end }: Range): boolean =>
    start <= viewport.to && end >= viewport.from;
  const isInSight = ([upper, lower]: Span): boolean => lower > top && upper < top + height;
  const y = (at: number): number =>
    Math.min(Math.max(at - top, -OVERSHOOT), height + OVERSHOOT) / height;
  return runs.flatMap((run) => {
    if (!isDrawn(left, run[0]) && !isDrawn(right, run[1])) return [];
    const [a, b] = [spanOf(left, run[0]), spanOf(right, run[1])];
    if (!isInSight(a) && !isInSight(b)) return [];
    const half = WIDTH / 2;
    const upper = `M0 ${y(a[0])}C${half} ${y(a[0])} ${half} ${y(b[0])} ${WIDTH} ${y(b[0])}`;
    return { run, path: `${upper}V${y(b[1])}C${half} ${y(b[1])} ${half} ${y(a[1])} 0 ${y(a[1])}Z` };
  });
}

/** On the screen. What the editor has not drawn is estimated from its line. */
function spanOf(view: EditorView, range: Range): Span {
  const { length } = view.state.doc;
  const [start, end] = [Math.min(range.start, length), Math.min(range.end, length)];
  const estimated = (at: number): number => {
    const line = view.lineBlockAt(at);
    return (
      view.documentTop + line.top + (line.height * (at - line.from)) / Math.max(line.length, 1)
    );
  };
  return [
    view.coordsAtPos(start, 1)?.top ?? estimated(start),
    view.coordsAtPos(end, -1)?.bottom ?? estimated(end),
  ];
}
