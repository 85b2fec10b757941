// The library's list, as the sidebar and the pickers show it.
import { computed, signal } from '@preact/signals';
import type { WorkSummary } from '../../client/index.js';
import { titleOf } from '../names.js';
import { client } from '../node.js';
import { go } from '../routes.js';
import { beginEditing } from '../work/editing.js';

/** The node lists by id, so titles can be sorted and filtered only among those that are held. */
const PAGE_SIZE = 20_000;

export interface Entry {
  readonly work: WorkSummary;
  readonly title: string;
  readonly searched: string;
}

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: 'base' });
const current = client.list({ pageSize: PAGE_SIZE });
const archived = client.list({ pageSize: PAGE_SIZE, archived: true });

export const showsArchive = signal(false);
export const listing = computed(() => (showsArchive.value ? archived : current));
export const isLibraryEmpty = computed(() => current.value.value?.items.length === 0);

let lastSorted: readonly Entry[] = [];

/** By title. The entries that have not changed are in order already, which makes the sort linear. */
export const entries = computed(() => {
  const unseen = new Set(listing.value.value.value?.items);
  const kept = lastSorted.filter(({ work }) => unseen.delete(work));
  const added = [...unseen].map((work) => ({
    work,
    title: titleOf(work.title),
    searched: folded(work.title),
  }));
  return (lastSorted = [...kept, ...added].sort(
    (a, b) => collator.compare(a.title, b.title) || a.work.id - b.work.id,
  ));
});

export function entriesMatching(query: string): readonly Entry[] {
  const words = folded(query).split(/\s+/).filter(Boolean);
  if (words.length === 0) return entries.value;
  return entries.value.filter(({ work, searched }) => {
    return String(work.id) === words[0] || words.every((word) => searched.includes(word));
  });
}

/** An empty one opens for editing. */
export async function createWork(text = ''): Promise<void> {
  const work = await client.create(text);
  go({ page: 'work', id: work.id });
  if (text === '') await beginEditing(work);
}

function folded(text: string): string {
  return text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
}
