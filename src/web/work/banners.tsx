// What someone should know of a work before they read or write on.
import type { ComponentChildren, JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { MergePreview, Work } from '../../client/index.js';
import { bylineOf, counted } from '../names.js';
import { client } from '../node.js';
import { go, hrefOf, type WorkRoute } from '../routes.js';
import { showDialog } from '../shell/dialog.js';
import { attempt, tell } from '../shell/notices.js';
import { TextView } from '../text/text-view.js';
import { editAnyway, edited } from './editing.js';
import { uploading } from './file-input.js';
import { changeMarks, conflictMarks } from './layers.js';
import { offerDiscard } from './toolbar.js';

interface Props {
  readonly work: Work;
  readonly at: WorkRoute;
}

export function Banners({ work, at }: Props): JSX.Element {
  const isEditing = edited.value === work;
  const conflictCount = work.conflicts.value.value?.items.length ?? 0;
  return (
    <div class="banners" aria-live="polite">
      {at.revision !== undefined && <PastBanner work={work} at={at} />}
      <GrabBanner work={work} at={at} />
      {isEditing ? <EditingBanners work={work} at={at} /> : <DraftBanner work={work} at={at} />}
      {conflictCount > 0 && at.revision === undefined && at.panel !== 'conflicts' && (
        <Banner
          tone="conflict"
          text={`${counted(conflictCount, 'passage')} ${conflictCount === 1 ? 'was' : 'were'} edited in two ways at once.`}
        >
          <a class="button" href={hrefOf({ ...at, revision: undefined, panel: 'conflicts' })}>
            Review
          </a>
        </Banner>
      )}
      {work.content.value.value?.isArchived === true && (
        <Banner text="This work is archived, so lists and searches leave it out.">
          {work.status.value.value?.canEdit === true && (
            <button
              onClick={() => attempt(() => client.call('work_unarchive', { work_id: work.id }))}
            >
              Bring it back
            </button>
          )}
        </Banner>
      )}
    </div>
  );
}

function Banner({
  tone = '',
  text,
  children,
}: {
  readonly tone?: string;
  readonly text: string;
  readonly children?: ComponentChildren;
}): JSX.Element {
  return (
    <div class={`banner ${tone}`}>
      <p>{text}</p>
      {children}
    </div>
  );
}

function PastBanner({ work, at }: Props): JSX.Element {
  const { revision = 0 } = at;
  const latest = { ...at, revision: undefined };
  const restore = async (): Promise<void> => {
    await work.restore(revision);
    go(latest);
    tell(`Revision ${revision} is restored, as a new revision.`);
  };
  const canRestore =
    work.status.value.value?.canEdit === true &&
    revision < (work.content.value.value?.lastRevision ?? 0);
  return (
    <Banner text={`You are reading revision ${revision}.`}>
      {canRestore && <button onClick={() => attempt(restore)}>Restore</button>}
      <a class="button" href={hrefOf(latest)}>
        Back to the latest
      </a>
    </Banner>
  );
}

function resume({ work, at }: Props): void {
  go({ ...at, revision: undefined });
  editAnyway(work);
}

function GrabBanner({ work, at }: Props): ComponentChildren {
  const { grab, canEdit = false } = work.status.value.value ?? {};
  if (grab === undefined || grab.isOwn || work.status.freshness.value === 'stale') return null;
  const isEditing = edited.value === work;
  return (
    <Banner
      tone="warning"
      text={`${bylineOf(grab)} is editing this${isEditing ? ' too. Your edits will be merged' : ''}.`}
    >
      {canEdit && !isEditing && <button onClick={() => resume({ work, at })}>Edit anyway</button>}
    </Banner>
  );
}

function DraftBanner({ work, at }: Props): ComponentChildren {
  return (
    work.draft.isDirty.value && (
      <Banner tone="warning" text="You have an unsaved draft of this work.">
        <button onClick={() => resume({ work, at })}>Go on with it</button>
        <button onClick={() => offerDiscard(work)}>Discard</button>
      </Banner>
    )
  );
}

function EditingBanners({ work }: Props): JSX.Element {
  const { draft, content } = work;
  const isKept = client.host.persistence.value === 'working';
  const latest = content.value.value;
  const isBehind =
    latest !== undefined && draft.version.value !== latest.version && !draft.isSaving.value;
  const preview = async (): Promise<void> => {
    const merged = await draft.preview();
    showDialog(
      'If you save now',
      <Preview before={content.value.peek()?.text ?? ''} merged={merged} />,
      { isWide: true },
    );
  };
  const { name, upload } = uploading.value ?? {};
  return (
    <>
      {client.connection.value.status !== 'connected' && (
        <Banner
          tone="warning"
          text="No node can be reached. You can go on writing, and save when one is back."
        />
      )}
      {!isKept && draft.isDirty.value && (
        <Banner
          tone="conflict"
          text="This browser cannot store the draft. Save before you close the page."
        />
      )}
      {isBehind && (
        <Banner text="The work has changed since you began. Saving merges your edits with that.">
          <button onClick={() => attempt(preview)}>Preview</button>
        </Banner>
      )}
      {upload && (
        <Banner text={`Uploading ${name ?? ''}`}>
          <progress aria-label="Upload" value={upload.progress} />
          <button onClick={() => upload.cancel()}>Stop</button>
        </Banner>
      )}
    </>
  );
}

function Preview({
  before,
  merged,
}: {
  readonly before: string;
  readonly merged: MergePreview;
}): JSX.Element {
  const { text, conflicts } = merged;
  const layers = useMemo(
    () => ({ changes: changeMarks(before, text), conflicts: conflictMarks(conflicts) }),
    [before, text, conflicts],
  );
  return (
    <>
      <p class="hint">
        {conflicts.length === 0
          ? 'Your edits merge cleanly.'
          : `${counted(conflicts.length, 'passage')} will have rival wordings. All of them are kept.`}
      </p>
      <div class="preview">
        <TextView label="The merged text" text={() => text} layers={layers} />
      </div>
    </>
  );
}
