// Lists that the node gives a page at a time.
import type { Port, ValueOf } from '../port.js';

const PAGE = 2000;

export type ListedWork = ValueOf<'work_list'>[number];
export type Revision = ValueOf<'work_history'>[number];
export type Link = ValueOf<'link_list_for_work'>[number];

export async function worksAt(node: Port, archived = false): Promise<ListedWork[]> {
  const works: ListedWork[] = [];
  for (;;) {
    const after = works.at(-1)?.work_id;
    const page = await node.call('work_list', { archived, after, limit: PAGE });
    works.push(...page);
    if (page.length < PAGE) return works;
  }
}

/** Newest first. */
export async function historyOf(node: Port, work_id: number): Promise<Revision[]> {
  const history: Revision[] = [];
  for (;;) {
    const before = history.at(-1)?.revision;
    const page = await node.call('work_history', { work_id, before, limit: PAGE });
    history.push(...page);
    if (page.length < PAGE) return history;
  }
}

export async function linksOf(node: Port, work_id: number): Promise<Link[]> {
  const links: Link[] = [];
  for (;;) {
    const after = links.at(-1)?.link_id;
    const page = await node.call('link_list_for_work', { work_id, after, limit: PAGE });
    // A page of large links is cut short, so only an empty one is the last.
    if (page.length === 0) return links;
    links.push(...page);
  }
}
