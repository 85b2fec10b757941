import { useSignal } from '@preact/signals';
import { Search } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import { closeDialog, Failure, useAction } from '../shell/dialog.js';
import { LongList } from './long-list.js';
import { entriesMatching, type Entry } from './works.js';

interface Props {
  readonly except?: number;
  /** The dialog closes when it has succeeded. */
  readonly pick: (id: number) => Promise<void> | void;
  readonly children?: ComponentChildren;
}

export function WorkPicker({ except, pick, children }: Props): JSX.Element {
  const query = useSignal('');
  const action = useAction();
  const matches = entriesMatching(query.value).filter(({ work }) => work.id !== except);
  const choose = ({ work }: Entry): void =>
    action.run(async () => {
      await pick(work.id);
      closeDialog();
    });
  const submitted = (event: Event): void => {
    event.preventDefault();
    if (matches[0] !== undefined) choose(matches[0]);
  };
  return (
    <div class="picker">
      <form class="search" onSubmit={submitted}>
        <Search />
        <input
          autofocus
          aria-label="Find a work"
          placeholder="Find a work"
          value={query}
          onInput={(event) => (query.value = event.currentTarget.value)}
        />
      </form>
      <LongList
        items={matches}
        keyOf={({ work }) => work.id}
        row={(entry) => (
          <button class="row" onClick={() => choose(entry)}>
            <span class="clipped" dir="auto">
              {entry.title}
            </span>
          </button>
        )}
      >
        {matches.length === 0 && <p class="hint">No other work matches.</p>}
      </LongList>
      {children}
      <Failure of={action} />
    </div>
  );
}
