import type { EditorView } from '@codemirror/view';
import { useComputed, useSignal } from '@preact/signals';
import { X } from 'lucide-preact';
import type { JSX } from 'preact';
import { useLayoutEffect, useMemo } from 'preact/hooks';
import type { Work } from '../../client/index.js';
import { titleOfText } from '../names.js';
import { client } from '../node.js';
import { hrefOf, type Panel, type WorkRoute } from '../routes.js';
import { Loaded, usePageTitle } from '../shell/loaded.js';
import { Banners } from './banners.js';
import { editAnyway, edited, endEditing } from './editing.js';
import { AuthorsPanel } from './panels/authors.js';
import { ConflictsPanel } from './panels/conflicts.js';
import { HistoryPanel } from './panels/history.js';
import { LinksPanel } from './panels/links.js';
import type { PanelProps } from './panels/panel.js';
import { RefsPanel } from './panels/refs.js';
import { PastText } from './past-text.js';
import { PresentText, reveal } from './present-text.js';
import { RevisionSlider } from './revision-slider.js';
import { Toolbar } from './toolbar.js';

const PANELS: Readonly<
  Record<Panel, readonly [title: string, content: (props: PanelProps) => JSX.Element]>
> = {
  links: ['Links', LinksPanel],
  refs: ['Shared with', RefsPanel],
  history: ['History', HistoryPanel],
  conflicts: ['Conflicts', ConflictsPanel],
  authors: ['Authors', AuthorsPanel],
};

export function WorkPage({ at }: { readonly at: WorkRoute }): JSX.Element {
  const work = useMemo(() => client.work(at.id), [at.id]);
  const view = useSignal<EditorView | undefined>(undefined);
  const title = useComputed(
    () => work.content.value.value && titleOfText(work.content.value.value.text),
  ).value;
  useDraft(work);
  usePageTitle(title);
  const isEditing = edited.value === work;
  // A draft stays in sight whatever has become of its work.
  if (title === undefined && !(isEditing && work.draft.isDirty.value)) {
    return (
      <div class="centered">
        <Loaded from={work.content}>{() => null}</Loaded>
      </div>
    );
  }
  const last = work.content.value.value?.lastRevision ?? 0;
  return (
    <div class="work">
      <h1 class="unseen">{title ?? 'Your draft'}</h1>
      <Toolbar work={work} at={at} view={view} />
      <div class="sheet">
        {last > 0 && !isEditing && <RevisionSlider at={at} last={last} />}
        <Banners work={work} at={at} />
        {at.revision === undefined ? (
          <PresentText work={work} view={view} />
        ) : (
          <PastText
            work={work}
            revision={at.revision}
            showsChanges={at.panel === 'history'}
            view={view}
          />
        )}
      </div>
      {at.panel !== undefined && (
        <SidePanel
          panel={at.panel}
          work={work}
          at={at}
          reveal={(range) => reveal(view.peek(), range)}
        />
      )}
    </div>
  );
}

/** A draft opens where it was left, and the grab is given up with the page. */
function useDraft(work: Work): void {
  useLayoutEffect(() => {
    if (work.draft.isDirty.peek()) editAnyway(work);
    return () => void endEditing(work).catch(() => undefined);
  }, [work]);
}

function SidePanel({ panel, ...props }: PanelProps & { readonly panel: Panel }): JSX.Element {
  const [title, Content] = PANELS[panel];
  return (
    <aside class="panel" aria-label={title}>
      <div class="panel-top">
        <h2>{title}</h2>
        <a
          class="button icon"
          aria-label="Close the panel"
          href={hrefOf({ ...props.at, panel: undefined })}
        >
          <X />
        </a>
      </div>
      <div class="panel-body" tabindex={0}>
        <Content {...props} />
      </div>
    </aside>
  );
}
