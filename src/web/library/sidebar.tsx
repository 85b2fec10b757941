import { useComputed, useSignal, useSignalEffect } from '@preact/signals';
import { Archive, Plus, Search, Upload } from 'lucide-preact';
import type { JSX } from 'preact';
import { counted } from '../names.js';
import { route, workHref } from '../routes.js';
import { Loaded } from '../shell/loaded.js';
import { attempt } from '../shell/notices.js';
import { chooseFiles } from './importing.js';
import { LongList } from './long-list.js';
import { Occurrences } from './occurrences.js';
import {
  createWork,
  entries,
  entriesMatching,
  type Entry,
  listing,
  showsArchive,
} from './works.js';

/** A short text costs the node a reading of the whole library, so it is sought only when typing pauses. */
const PAUSE_MS = 400;
const SOUGHT_LENGTH_MIN = 3;

export function Sidebar(): JSX.Element {
  const query = useSignal('');
  const sought = useSignal('');
  const matches = useComputed(() => entriesMatching(query.value));
  useSignalEffect(() => {
    const text = query.value.trim();
    const timer = setTimeout(() => (sought.value = text), PAUSE_MS);
    return () => clearTimeout(timer);
  });
  const isSought = sought.value === query.value.trim() && sought.value.length >= SOUGHT_LENGTH_MIN;
  return (
    <nav class="sidebar" aria-label="Works">
      <div class="sidebar-top">
        <label class="search">
          <Search />
          <input
            type="search"
            aria-label="Search"
            placeholder="Search"
            value={query}
            onInput={(event) => (query.value = event.currentTarget.value)}
          />
        </label>
        <button
          class="icon primary"
          aria-label="New work"
          title="New work"
          onClick={() => attempt(createWork)}
        >
          <Plus />
        </button>
      </div>
      <Loaded from={listing.value}>
        {({ hasMore }) => (
          <LongList
            items={matches.value}
            keyOf={({ work }) => work.id}
            row={(entry) => <Row {...entry} />}
          >
            {matches.value.length === 0 && (
              <p class="hint">{query.value === '' ? 'Nothing here yet.' : 'No title matches.'}</p>
            )}
            {hasMore && (
              <button class="quiet" onClick={() => attempt(() => listing.value.more())}>
                Load more
              </button>
            )}
            {isSought && (
              <section aria-label="In the text">
                <h2>In the text</h2>
                <Occurrences key={sought.value} text={sought.value} />
              </section>
            )}
          </LongList>
        )}
      </Loaded>
      <Foot />
    </nav>
  );
}

function Row({ work, title }: Entry): JSX.Element {
  const at = route.value;
  return (
    <a
      class="row"
      href={workHref(work.id)}
      aria-current={at.page === 'work' && at.id === work.id ? 'page' : undefined}
    >
      <span class="clipped" dir="auto">
        {title}
      </span>
      {work.conflictCount > 0 && (
        <span class="badge conflict">{counted(work.conflictCount, 'conflict')}</span>
      )}
    </a>
  );
}

function Foot(): JSX.Element {
  return (
    <div class="sidebar-foot">
      <span>{counted(entries.value.length, showsArchive.value ? 'archived work' : 'work')}</span>
      <button
        class="icon"
        aria-label="Show the archive"
        title="Show the archive"
        aria-pressed={showsArchive.value}
        onClick={() => (showsArchive.value = !showsArchive.value)}
      >
        <Archive />
      </button>
      <button class="icon" aria-label="Import files" title="Import files" onClick={chooseFiles}>
        <Upload />
      </button>
    </div>
  );
}
