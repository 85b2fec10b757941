// Which work is being edited. The grab only tells others so: a save merges whoever holds it.
import { signal } from '@preact/signals';
import type { Work } from '../../client/index.js';
import { client } from '../node.js';
import { route } from '../routes.js';

export const edited = signal<Work | undefined>(undefined);

addEventListener('beforeunload', (event) => {
  if (client.drafted.peek().length > 0 && client.host.persistence.peek() !== 'working')
    event.preventDefault();
});

/** It is refused if another holds the grab. */
export async function beginEditing(work: Work): Promise<void> {
  if (client.connection.peek().status === 'connected') await work.grab();
  const at = route.peek();
  if (at.page === 'work' && at.id === work.id) edited.value = work;
}

/** It takes the grab if it can. */
export function editAnyway(work: Work): void {
  edited.value = work;
  work.grab().catch(() => undefined);
}

/** The draft is kept. */
export async function endEditing(work: Work): Promise<void> {
  if (edited.peek() === work) edited.value = undefined;
  await work.release();
}

export async function save(work: Work): Promise<void> {
  await work.draft.save();
  // What was typed during the save is still to be saved.
  if (!work.draft.isDirty.peek()) await endEditing(work);
}

export function discard(work: Work): Promise<void> {
  work.draft.reset();
  return endEditing(work);
}
