import type { EditorView } from '@codemirror/view';
import type { Signal } from '@preact/signals';
import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { Snapshot, Work } from '../../client/index.js';
import { client } from '../node.js';
import { Loaded } from '../shell/loaded.js';
import { elementMarks } from '../text/images.js';
import { TextView } from '../text/text-view.js';
import { changeMarks } from './layers.js';
import { useReveal } from './present-text.js';

interface Props {
  readonly work: Work;
  readonly revision: number;
  readonly showsChanges: boolean;
  readonly view: Signal<EditorView | undefined>;
}

interface Past {
  readonly snapshot: Snapshot;
  /** The text of the revision before, if its changes are to be shown. */
  readonly before: string | undefined;
}

export function PastText({ work, revision, showsChanges, view }: Props): JSX.Element {
  const past = useMemo(
    () => client.resource(() => pastOf(work, revision, showsChanges)),
    [work, revision, showsChanges],
  );
  // While the slider moves, the last revision that came stays in sight.
  const last = useRef<Past | undefined>(undefined);
  last.current = past.value.value ?? (past.error.value === undefined ? last.current : undefined);
  return last.current === undefined ? (
    <Loaded from={past}>{() => null}</Loaded>
  ) : (
    <Shown past={last.current} view={view} />
  );
}

function Shown({ past, view }: Pick<Props, 'view'> & { readonly past: Past }): JSX.Element {
  const { snapshot, before } = past;
  const layers = useMemo(
    () => ({
      changes: before === undefined ? [] : changeMarks(before, snapshot.text),
      elements: elementMarks(snapshot),
    }),
    [snapshot, before],
  );
  useReveal(view, snapshot.version, layers.changes[0]);
  return (
    <TextView
      label="Text"
      text={() => snapshot.text}
      layers={layers}
      onReady={(ready) => (view.value = ready)}
    />
  );
}

async function pastOf(work: Work, revision: number, withBefore: boolean): Promise<Past> {
  const [snapshot, before] = await Promise.all([
    work.at(revision),
    withBefore && revision > 0 ? work.at(revision - 1) : undefined,
  ]);
  return { snapshot, before: before?.text };
}
