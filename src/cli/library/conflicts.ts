// The commands conflicts and resolve.
import { short } from '../../governance/events.js';
import type { ValueOf } from '../port.js';
import { namesOf } from './authors.js';
import { overlapped } from './overlap.js';
import { worksAt } from './pages.js';
import type { Session } from './session.js';

export interface ResolveFlags {
  readonly take?: number;
  readonly text?: string;
}

type Conflict = ValueOf<'work_conflicts'>[number] & { readonly work_id: number };

export async function conflicts(session: Session, id: number | undefined): Promise<void> {
  const { node, output } = session;
  const works = id === undefined ? await worksAt(node) : [];
  const titles = new Map(works.map(({ work_id, title }) => [work_id, title]));
  const conflicted = works.filter((work) => work.conflict_count > 0).map((work) => work.work_id);

  const conflicts: Conflict[] = [];
  await overlapped(id === undefined ? conflicted : [id], async (work_id) => {
    for (const conflict of await node.call('work_conflicts', { work_id })) {
      conflicts.push({ work_id, ...conflict });
    }
  });
  const authors = conflicts.flatMap(({ alternatives }) => alternatives.map(({ author }) => author));
  const nameOf = await namesOf(node, authors);
  await output.result({ conflicts }, () =>
    conflicts.map((found) => describe(found, titles.get(found.work_id), nameOf)).join('\n\n'),
  );
}

export async function resolve(
  { node, output }: Session,
  work_id: number,
  conflict_id: number,
  { take, text }: ResolveFlags,
): Promise<void> {
  if (take === undefined && text === undefined) {
    throw new Error('give --take with the number of a wording, or --text with a new one');
  }
  // With the version, what is typed there meanwhile is merged and not overridden.
  const base_version = await node.call('work_version', { work_id });
  const open = await node.call('work_conflicts', { work_id });
  const wordings = open.find((conflict) => conflict.conflict_id === conflict_id)?.alternatives;
  if (wordings === undefined) {
    const advice = `"xudanu conflicts ${work_id}" lists them`;
    throw new Error(`work ${work_id} has no open conflict ${conflict_id}; ${advice}`);
  }
  const alternative = take === undefined ? undefined : take - 1;
  const chosen = alternative === undefined ? text : wordings[alternative]?.text;
  if (chosen === undefined) throw new Error(`--take must be from 1 to ${wordings.length}`);

  const resolution = { work_id, conflict_id, text: chosen, alternative, base_version };
  const revision = await node.call('work_resolve', resolution);
  await output.result({ work_id, revision }, () => `resolved, in revision ${revision}`);
}

function describe(
  { work_id, conflict_id, alternatives }: Conflict,
  title: string | undefined,
  nameOf: (club: number) => string,
): string {
  const heading = `work ${work_id}  conflict ${conflict_id}  ${title ?? ''}`.trimEnd();
  const wordings = alternatives.map(({ text, author, node_id }, index) => {
    const credit = `${nameOf(author)} at ${short(node_id)}${index === 0 ? ', shown' : ''}`;
    return `  ${index + 1}. ${JSON.stringify(text)} (${credit})`;
  });
  return [heading, ...wordings].join('\n');
}
