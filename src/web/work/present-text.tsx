import { EditorView } from '@codemirror/view';
import { type Signal, useComputed, useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import type { Marks, Range, Resource, Work } from '../../client/index.js';
import { route, workHref, type WorkRoute } from '../routes.js';
import { elementMarks } from '../text/images.js';
import type { Mark } from '../text/marks.js';
import { TextView } from '../text/text-view.js';
import { edited } from './editing.js';
import { fileInput } from './file-input.js';
import { authorMarks, conflictMarks, foundMarks, linkMarks } from './layers.js';
import { SelectionBar } from './selection-bar.js';

const NONE: readonly Mark[] = [];

interface Props {
  readonly work: Work;
  readonly view: Signal<EditorView | undefined>;
}

/** The work as it now is, or its draft while it is being edited. */
export function PresentText({ work, view }: Props): JSX.Element {
  const { draft, content } = work;
  const isEditing = useComputed(() => edited.value === work);
  const text = useComputed(
    () => (isEditing.value ? draft.text.value : content.value.value?.text) ?? '',
  );
  /** The version that the text is, exactly; `undefined` once it has been edited. */
  const version = useComputed(() =>
    isEditing.value && draft.isDirty.value ? undefined : content.value.value?.version,
  );
  const selection = useSignal<Range | undefined>(undefined);
  const at = useComputed((): Partial<WorkRoute> =>
    route.value.page === 'work' ? route.value : {},
  );

  function fitted<Item>(
    from: Resource<Marks<Item>>,
    marksOf: (items: readonly Item[]) => readonly Mark[],
  ): readonly Mark[] | undefined {
    const marks = from.value.value;
    return marks !== undefined && marks.version === version.value
      ? marksOf(marks.items)
      : undefined;
  }
  const found = useComputed(() => {
    const { find, link } = at.value;
    if (find !== undefined)
      return version.value === undefined ? undefined : foundMarks(text.value, find);
    const ends = (work.links.value.value?.items ?? []).filter(({ id }) => id === link);
    return fitted(work.links, () =>
      ends.flatMap(({ here: { range } }) => (range ? { ...range, class: 'found' } : [])),
    );
  });
  const layers = {
    links: useComputed(() => fitted(work.links, linkMarks)).value,
    conflicts: useComputed(() =>
      fitted(work.conflicts, (all) =>
        conflictMarks(all, workHref(work.id, { panel: 'conflicts' })),
      ),
    ).value,
    authors: useComputed(() =>
      at.value.panel === 'authors' ? fitted(work.attribution, authorMarks) : NONE,
    ).value,
    elements: useComputed(() =>
      version.value === undefined
        ? undefined
        : content.value.value && elementMarks(content.value.value),
    ).value,
    found: found.value,
  };
  useReveal(view, [at.value.find, at.value.link].join(), layers.found?.[0]);
  useReveal(
    view,
    at.value.panel ?? '',
    at.value.panel === 'conflicts' ? layers.conflicts?.[0] : undefined,
  );

  return (
    <>
      <TextView
        label="Text"
        text={() => text.value}
        layers={layers}
        onEdit={isEditing.value ? (patches) => draft.patch(...patches) : undefined}
        onSelect={(range) => (selection.value = range)}
        onReady={(ready) => (view.value = ready)}
        extensions={useMemo(() => fileInput(work.id), [work])}
      />
      {!isEditing.value && text.value === '' && <p class="hint empty-text">This work is empty.</p>}
      {!isEditing.value && content.value.value && (
        <SelectionBar work={work} snapshot={content.value.value} selection={selection} />
      )}
    </>
  );
}

export function reveal(view: EditorView | undefined, { start }: Range): void {
  view?.dispatch({
    effects: EditorView.scrollIntoView(Math.min(start, view.state.doc.length), {
      yMargin: view.scrollDOM.clientHeight / 3,
    }),
  });
}

/** Scrolls to a range once for each occasion. */
export function useReveal(
  view: Signal<EditorView | undefined>,
  occasion: string,
  range: Range | undefined,
): void {
  const last = useRef<string | undefined>(undefined);
  useEffect(() => {
    if (range === undefined || last.current === occasion) return;
    last.current = occasion;
    reveal(view.peek(), range);
  });
}
