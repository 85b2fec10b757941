import type { EditorView } from '@codemirror/view';
import type { Signal } from '@preact/signals';
import {
  Archive,
  Columns2,
  History,
  ImagePlus,
  Link2,
  type LucideIcon,
  Palette,
  Pencil,
  ScanSearch,
  Users,
} from 'lucide-preact';
import type { JSX } from 'preact';
import type { Work } from '../../client/index.js';
import { offerSharing } from '../account/share-dialog.js';
import { offerComparison } from '../compare/compare-page.js';
import { go, hrefOf, type Panel, type WorkRoute } from '../routes.js';
import { client } from '../node.js';
import { closeDialog, showDialog } from '../shell/dialog.js';
import { attempt } from '../shell/notices.js';
import { useShortcut } from '../shell/shortcut.js';
import { beginEditing, discard, edited, save } from './editing.js';
import { chooseImages } from './file-input.js';

const PANEL_BUTTONS: readonly (readonly [Panel, string, LucideIcon])[] = [
  ['links', 'Links', Link2],
  ['refs', 'Find Refs', ScanSearch],
  ['history', 'History', History],
  ['authors', 'Authors', Palette],
];

interface Props {
  readonly work: Work;
  readonly at: WorkRoute;
  readonly view: Signal<EditorView | undefined>;
}

export function Toolbar({ work, at, view }: Props): JSX.Element {
  const canEdit = work.status.value.value?.canEdit === true;
  const linkCount = work.links.value.value?.items.length ?? 0;
  const archive = (): Promise<unknown> => client.call('work_archive', { work_id: work.id });
  return (
    <div class="toolbar">
      {edited.value === work ? (
        <EditingButtons work={work} at={at} view={view} />
      ) : (
        <EditButton work={work} at={at} view={view} />
      )}
      <div class="tools">
        {PANEL_BUTTONS.map(([panel, label, Icon]) => (
          <a
            key={panel}
            class="button quiet"
            title={label}
            aria-current={at.panel === panel}
            href={hrefOf({ ...at, panel: at.panel === panel ? undefined : panel })}
          >
            <Icon /> <span class="label">{label}</span>
            {panel === 'links' && linkCount > 0 && <span class="badge">{linkCount}</span>}
          </a>
        ))}
        <button class="quiet" title="Compare" onClick={() => offerComparison(work.id)}>
          <Columns2 /> <span class="label">Compare</span>
        </button>
        {canEdit && (
          <button class="quiet" title="Share" onClick={() => offerSharing(work)}>
            <Users /> <span class="label">Share</span>
          </button>
        )}
        {canEdit && work.content.value.value?.isArchived === false && edited.value !== work && (
          <button
            class="icon"
            aria-label="Archive"
            title="Archive"
            onClick={() => attempt(archive)}
          >
            <Archive />
          </button>
        )}
      </div>
    </div>
  );
}

function EditButton({ work, at }: Props): JSX.Element {
  const status = work.status.value.value;
  const edit = (): void => {
    go({ ...at, revision: undefined });
    attempt(() => beginEditing(work));
  };
  useShortcut('e', status?.canEdit === true ? edit : undefined);
  if (status?.canEdit === false) return <span class="hint">Read only</span>;
  const isHeld = status?.grab?.isOwn === false && work.status.freshness.value !== 'stale';
  return (
    <button class="primary" disabled={isHeld} onClick={edit}>
      <Pencil /> Edit
    </button>
  );
}

function EditingButtons({ work, view }: Props): JSX.Element {
  const { isDirty, isSaving } = work.draft;
  const saveNow = (): void => attempt(() => save(work), 'Your draft is kept.');
  const cancel = (): void => (isDirty.peek() ? offerDiscard(work) : attempt(() => discard(work)));
  useShortcut('s', saveNow);
  return (
    <div class="buttons">
      <button class="primary" aria-busy={isSaving.value} onClick={saveNow}>
        {isSaving.value ? 'Saving…' : 'Save'}
      </button>
      <button onClick={cancel}>Cancel</button>
      <button
        class="icon"
        aria-label="Insert an image"
        title="Insert an image"
        onClick={() => view.value && chooseImages(view.value, work.id)}
      >
        <ImagePlus />
      </button>
    </div>
  );
}

export function offerDiscard(work: Work): void {
  const confirm = (): void => {
    closeDialog();
    attempt(() => discard(work));
  };
  showDialog(
    'Discard your changes?',
    <>
      <p>Whatever has not been saved cannot be brought back.</p>
      <div class="buttons">
        <button onClick={closeDialog}>Keep them</button>
        <button class="danger" onClick={confirm}>
          Discard
        </button>
      </div>
    </>,
  );
}
