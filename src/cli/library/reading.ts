// The commands list, cat, log and refs.
import { short } from '../../governance/events.js';
import { RESULTS_MAX } from '../../runtime/limits.js';
import { formatTime, headed } from '../federation-text.js';
import { namesOf } from './authors.js';
import { printableLine } from './output.js';
import { historyOf, worksAt } from './pages.js';
import type { Session } from './session.js';

export async function list({ node, output }: Session, archived = false): Promise<void> {
  const collator = new Intl.Collator('en', { numeric: true });
  const works = (await worksAt(node, archived))
    .map(({ work_id, title = '', revision_count, conflict_count }) => {
      return { work_id, title, revision: revision_count, conflict_count };
    })
    .sort((a, b) => collator.compare(a.title, b.title));
  await output.result({ works }, () => {
    const rows = works.map(({ work_id, revision, conflict_count, title }) => [
      ...[work_id, revision, conflict_count].map(String),
      printableLine(title),
    ]);
    return headed(['ID', 'REVISION', 'CONFLICTS', 'TITLE'], rows);
  });
}

export async function cat(
  { node, output }: Session,
  work_id: number,
  number: number | undefined,
): Promise<void> {
  const { text, version, revision_count } = await node.call('work_snapshot', { work_id, number });
  await output.verbatim({ work_id, revision: number ?? revision_count, version, text }, text);
}

export async function log({ node, output }: Session, work_id: number): Promise<void> {
  const history = await historyOf(node, work_id);
  const authors = history.map(({ author }) => author);
  const nameOf = await namesOf(node, authors);
  await output.result({ work_id, history }, () => {
    const rows = history.map(({ revision, time, node_id, author, contested }) => [
      String(revision),
      formatTime(time),
      short(node_id),
      nameOf(author) + (contested === true ? ' (contested)' : ''),
    ]);
    return headed(['REVISION', 'TIME', 'NODE', 'AUTHOR'], rows);
  });
}

export async function refs(
  { node, output }: Session,
  id: number,
  min_length: number | undefined,
): Promise<void> {
  const found = await node.call('work_find_refs', { work_id: id, min_length, limit: RESULTS_MAX });
  const refs = found.map(({ work_id, title, shared_length }) => ({
    work_id,
    title,
    shared_length,
  }));
  if (refs.length === RESULTS_MAX) output.note(`only the first ${RESULTS_MAX} are listed`);
  await output.result({ work_id: id, refs }, () => {
    const rows = refs.map(({ work_id, shared_length, title }) => [
      ...[work_id, shared_length].map(String),
      printableLine(title),
    ]);
    return headed(['ID', 'SHARED', 'TITLE'], rows);
  });
}
