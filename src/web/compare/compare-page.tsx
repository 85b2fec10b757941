import { EditorView } from '@codemirror/view';
import { type Signal, useSignal } from '@preact/signals';
import { ArrowLeftRight, ChevronDown, ChevronUp } from 'lucide-preact';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Snapshot, Work } from '../../client/index.js';
import { WorkPicker } from '../library/work-picker.js';
import { counted, titleOfText, workTitle } from '../names.js';
import { client } from '../node.js';
import { plainWords } from '../plain-words.js';
import { go, hrefOf, workHref } from '../routes.js';
import { showDialog } from '../shell/dialog.js';
import { Loaded, usePageTitle } from '../shell/loaded.js';
import { elementMarks } from '../text/images.js';
import { TextView } from '../text/text-view.js';
import { Bridges } from './bridges.js';
import { marksOf, type Run, type Side, tidied } from './runs.js';

/** In code points. */
const LENGTHS = { 'a few words': 12, phrases: 25, passages: 50 };

export function offerComparison(left: number): void {
  showDialog(
    'Compare with',
    <WorkPicker except={left} pick={(right) => go({ page: 'compare', left, right })} />,
  );
}

export function ComparePage({
  left,
  right,
}: {
  readonly left: number;
  readonly right: number;
}): JSX.Element {
  const works = useMemo(() => [client.work(left), client.work(right)] as const, [left, right]);
  const minLength = useSignal(LENGTHS.phrases);
  const comparison = useMemo(
    () => works[0].compare(right, minLength.value),
    [works, right, minLength.value],
  );
  const views = [
    useSignal<EditorView | undefined>(undefined),
    useSignal<EditorView | undefined>(undefined),
  ] as const;
  const picked = useSignal<Run | undefined>(undefined);
  const [a, b] = works.map(({ content }) => content.value.value);
  const found = comparison.value.value;
  const runs = useMemo(() => {
    const fits =
      found !== undefined && found.versions[0] === a?.version && found.versions[1] === b?.version;
    return fits ? tidied(found, [a.text, b.text]).sort(([x], [y]) => x.start - y.start) : undefined;
  }, [found, a, b]);
  usePageTitle(`${workTitle(left)} and ${workTitle(right)}`);

  const show = (run: Run | undefined): void => {
    picked.value = run;
    run?.forEach(({ start }, side) =>
      views[side]?.value?.dispatch({ effects: EditorView.scrollIntoView(start, { y: 'center' }) }),
    );
  };
  const step = (by: 1 | -1): void => {
    const index = picked.value && runs ? runs.indexOf(picked.value) : -1;
    show(runs?.at(index < 0 ? Math.min(by, 0) : (index + by) % runs.length));
  };
  const error = a && b && comparison.error.value;
  const [leftView, rightView] = [views[0].value, views[1].value];
  return (
    <div class="compare">
      <h1 class="unseen">Comparison</h1>
      <div class="toolbar">
        <p role="status">
          {error ? (
            plainWords(error)
          ) : runs ? (
            <span class="shared-run">
              {found?.isTruncated === true && 'Over '}
              {counted(runs.length, 'shared passage')}
            </span>
          ) : (
            'Comparing…'
          )}
        </p>
        <div class="tools">
          <button
            class="icon"
            aria-label="Previous shared passage"
            title="Previous shared passage"
            onClick={() => step(-1)}
          >
            <ChevronUp />
          </button>
          <button
            class="icon"
            aria-label="Next shared passage"
            title="Next shared passage"
            onClick={() => step(1)}
          >
            <ChevronDown />
          </button>
          <select
            aria-label="Shortest match"
            value={minLength.value}
            onChange={(event) => (minLength.value = Number(event.currentTarget.value))}
          >
            {Object.entries(LENGTHS).map(([name, length]) => (
              <option key={name} value={length}>
                Match {name}
              </option>
            ))}
          </select>
          <a
            class="button icon"
            aria-label="Swap sides"
            title="Swap sides"
            href={hrefOf({ page: 'compare', left: right, right: left })}
          >
            <ArrowLeftRight />
          </a>
        </div>
      </div>
      <Pane side={0} work={works[0]} runs={runs} picked={picked.value} view={views[0]} />
      {leftView && rightView && runs ? (
        <Bridges views={[leftView, rightView]} runs={runs} onPick={show} />
      ) : (
        <div class="bridges" />
      )}
      <Pane side={1} work={works[1]} runs={runs} picked={picked.value} view={views[1]} />
    </div>
  );
}

interface PaneProps {
  readonly side: Side;
  readonly work: Work;
  readonly runs: readonly Run[] | undefined;
  readonly picked: Run | undefined;
  readonly view: Signal<EditorView | undefined>;
}

function Pane(props: PaneProps): JSX.Element {
  return (
    <section class={props.side === 0 ? 'pane left' : 'pane right'}>
      <Loaded from={props.work.content}>
        {(snapshot) => <PaneText {...props} snapshot={snapshot} />}
      </Loaded>
    </section>
  );
}

function PaneText({
  side,
  work,
  runs,
  picked,
  view,
  snapshot,
}: PaneProps & { readonly snapshot: Snapshot }): JSX.Element {
  const { text } = snapshot;
  const layers = {
    runs: useMemo(() => runs && marksOf(runs, side, text), [runs, side, text]),
    picked: useMemo(
      () =>
        picked && runs?.includes(picked) === true ? [{ ...picked[side], class: 'found' }] : [],
      [picked, runs, side],
    ),
    elements: useMemo(() => elementMarks(snapshot), [snapshot]),
  };
  return (
    <>
      <div class="pane-top">
        <a class="clipped" href={workHref(work.id)} dir="auto">
          {titleOfText(text)}
        </a>
        <span class={side === 0 ? 'key only-left' : 'key only-right'}>only here</span>
      </div>
      <TextView
        label={side === 0 ? 'Left text' : 'Right text'}
        text={() => text}
        layers={layers}
        onReady={(ready) => (view.value = ready)}
      />
    </>
  );
}
