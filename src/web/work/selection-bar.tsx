import { type Signal, signal, useSignal } from '@preact/signals';
import { Link2, Quote, ScanSearch } from 'lucide-preact';
import type { JSX } from 'preact';
import type { Passage, Range, Snapshot, Work } from '../../client/index.js';
import { Occurrences } from '../library/occurrences.js';
import { WorkPicker } from '../library/work-picker.js';
import { PUBLIC_CLUB } from '../names.js';
import { client } from '../node.js';
import { go } from '../routes.js';
import { closeDialog, Failure, showDialog, useAction } from '../shell/dialog.js';
import { attempt, tell } from '../shell/notices.js';

interface Origin {
  readonly work: Work;
  readonly passage: Passage | undefined;
}

/** The start of a link whose other end is yet to be selected. */
const begun = signal<Origin | undefined>(undefined);

interface Props {
  readonly work: Work;
  readonly snapshot: Snapshot;
  readonly selection: Signal<Range | undefined>;
}

export function SelectionBar({ work, snapshot, selection }: Props): JSX.Element | null {
  const range = selection.value;
  const passage = range && { ...range, workId: work.id, version: snapshot.version };
  if (begun.value !== undefined) return <LinkEnding from={begun.value} to={passage} />;
  if (passage === undefined) return null;
  const words = (): string => snapshot.text.slice(passage.start, passage.end);
  return (
    <div class="selection-bar" role="toolbar" aria-label="Selection">
      <button onClick={() => offerLink({ work, passage })}>
        <Link2 /> Link
      </button>
      <button onClick={() => showDialog('Quote at the end of', <Quoting passage={passage} />)}>
        <Quote /> Quote
      </button>
      <button
        onClick={() =>
          showDialog('Where else it appears', <Occurrences text={words()} from={work.id} />)
        }
      >
        <ScanSearch /> Where else
      </button>
    </div>
  );
}

export function offerLink(from: Origin): void {
  showDialog('Link to', <Linking {...from} />);
}

function Linking(from: Origin): JSX.Element {
  const wantsPassage = useSignal(false);
  const pick = async (id: number): Promise<void> => {
    if (wantsPassage.value) {
      begun.value = from;
      go({ page: 'work', id });
    } else {
      await link(from, id);
    }
  };
  return (
    <WorkPicker except={from.work.id} pick={pick}>
      <label class="check">
        <input
          type="checkbox"
          onChange={(event) => (wantsPassage.value = event.currentTarget.checked)}
        />{' '}
        Then select a passage in it
      </label>
    </WorkPicker>
  );
}

function LinkEnding({
  from,
  to,
}: {
  readonly from: Origin;
  readonly to: Passage | undefined;
}): JSX.Element {
  return (
    <div class="selection-bar" role="toolbar" aria-label="Selection">
      {to === undefined ? (
        <span>Select the passage to link to</span>
      ) : (
        <button onClick={() => attempt(() => link(from, to))}>
          <Link2 /> Link to this passage
        </button>
      )}
      <button onClick={() => (begun.value = undefined)}>Cancel</button>
    </div>
  );
}

async function link({ work, passage }: Origin, to: number | Passage): Promise<void> {
  await work.link(to, passage);
  begun.value = undefined;
  tell('Linked.');
}

function Quoting({ passage }: { readonly passage: Passage }): JSX.Element {
  const action = useAction();
  const quoteIn = async (id: number): Promise<void> => {
    const work = client.work(id);
    const draft = await work.branch();
    const text = draft.text.peek() ?? '';
    if (text !== '' && !text.endsWith('\n'))
      await draft.transaction(() => draft.set(`${text}\n\n`));
    await work.quote(passage);
    closeDialog();
    go({ page: 'work', id, panel: 'authors' });
  };
  const quoteInNew = async (): Promise<void> => {
    // A quotation of a private work is not published by accident.
    const { readClub } = await client.work(passage.workId).status.get();
    await quoteIn((await client.create('', { readClub })).id);
  };
  return (
    <WorkPicker except={passage.workId} pick={quoteIn}>
      {![0, PUBLIC_CLUB].includes(
        client.work(passage.workId).status.value.value?.readClub ?? 0,
      ) && (
        <p class="hint">
          These words are private. All who read the work that you pick will see them.
        </p>
      )}
      <button onClick={() => action.run(quoteInNew)}>Quote in a new work</button>
      <Failure of={action} />
    </WorkPicker>
  );
}
