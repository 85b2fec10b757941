// What people, nodes and works are called. Each of these reads signals, and fills in once it is known.
import type { Byline, Resource, WorkSummary } from '../client/index.js';
import { client, federation } from './node.js';

export const PUBLIC_CLUB = 1000;
const OPERATOR_CLUB = 1001;
const SHORT_ID_DIGITS = 8;

const clubNames = new Map<number, Resource<string>>();
const summaries = new Map<number, Resource<readonly WorkSummary[]>>();

export function nodeName(id: string): string {
  const name = federation.value.value?.members.find(({ node_id }) => node_id === id)?.name ?? '';
  return name === '' ? `node ${id.slice(0, SHORT_ID_DIGITS)}` : name;
}

export function authorName(club_id: number): string {
  if (club_id === PUBLIC_CLUB) return 'Anonymous';
  if (club_id === OPERATOR_CLUB) return 'The operator';
  const name = clubNames.get(club_id) ?? client.resource(() => nameOfClub(club_id));
  clubNames.set(club_id, name);
  return name.value.value ?? '…';
}

export function bylineOf({ author, nodeId }: Byline): string {
  return `${authorName(author)} at ${nodeName(nodeId)}`;
}

/** A first line, without the marks of a Markdown heading or image. */
export function titleOf(line: string): string {
  const title = line
    .replace(/^#+\s+/, '')
    .replace(/!\[([^\]]*)\]\(\/blobs\/.*?(\)|$)/g, '$1')
    .replaceAll('\ufffc', '')
    .trim();
  return title === '' ? 'Untitled' : title;
}

export function titleOfText(text: string): string {
  return titleOf(text.slice(0, 200).split('\n', 1).join(''));
}

export function workTitle(id: number): string {
  const summary = summaries.get(id) ?? client.works([id]);
  summaries.set(id, summary);
  const found = summary.value.value;
  if (found === undefined) return '…';
  return found[0] === undefined ? `Work ${id}` : titleOf(found[0].title);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function timeOf(date: Date): string {
  // A node's clock, and so a time in its block, may be anything.
  if (Number.isNaN(date.getTime())) return 'at an unknown time';
  return date.toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

/** An operator's account has no name at other nodes, and an address is not told to strangers. */
async function nameOfClub(club_id: number): Promise<string> {
  await client.call('club_get', { club_id });
  return client.call('club_name_by_id', { club_id }).catch(() => `Account ${club_id}`);
}

/** Adds members' names to the ids in one of the node's own sentences. The id stays, as any node can take any name. */
export function withNames(sentence: string): string {
  const members = federation.value.value?.members ?? [];
  return sentence.replace(/\b[0-9a-f]{8,64}\b/g, (id) => {
    const name = members.find(({ node_id }) => node_id.startsWith(id))?.name ?? '';
    return name === '' ? id : `${name} (${id.slice(0, SHORT_ID_DIGITS)})`;
  });
}
