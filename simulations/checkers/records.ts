// All that its owner can see of the simulated organisation, read through the REST API.
import { type Api, apiAt, RestRefusal, type Site } from '../clients/site.js';
import type { Findings } from './findings.js';
import { LISTED } from './library.js';

export const PAGES = 'pages';
export const TREE = 'site';
export const LABELS = ['live', 'next'];
const PAGE_LENGTH = 200;
/** Nodes number concurrent versions differently, and each knows only its own use of a key. */
const LOCAL_FIELDS = ['version', 'lastUsedAt'];
const LISTS = [
  `/tree/${TREE}?full=true`,
  '/collections',
  '/members',
  '/invites',
  '/keys',
  '/permissions',
];

interface Item {
  readonly id: string;
  readonly data: {
    readonly mark?: string;
    readonly slug?: string;
    readonly path?: string;
    readonly documentId?: string | null;
  };
  readonly labels: readonly string[];
}

interface History {
  readonly versions: readonly { readonly version: number }[];
}

export interface RecordsView {
  /** By route, as JSON. */
  readonly answers: ReadonlyMap<string, string>;
  /** Each label, with the word that it is on. */
  readonly labelled: readonly string[];
}

export const labelIdOf = (id: string, label: string): string => `${label} of ${id}`;
export const pathIdOf = (path: string): string => `${TREE}:${path}`;

/** For each document and path, what each of its versions says; and which labels are there. */
export async function readRecordVersions(
  site: Site,
  key: string | undefined,
): Promise<Map<string, string[]>> {
  const versions = new Map<string, string[]>();
  const api = await opened(site, key);
  if (api === undefined) return versions;
  for (const collection of [PAGES, '_paths']) {
    for (const { id, data, labels } of await listAll(api, `/${collection}?`)) {
      const said: string[] = [];
      const path = `/${collection}/${id}/versions`;
      for (const { version } of (await api<History>('GET', path)).versions) {
        const { mark, documentId } = (await api<Item>('GET', `${path}/${version}`)).data;
        said.push(mark ?? String(documentId));
      }
      versions.set(data.path === undefined ? id : pathIdOf(data.path), said);
      for (const label of labels) versions.set(labelIdOf(id, label), [LISTED]);
    }
  }
  return versions;
}

export async function readRecords(site: Site, key: string | undefined): Promise<RecordsView> {
  const answers = new Map<string, string>();
  const labelled: string[] = [];
  const api = await opened(site, key);
  if (api === undefined) return { answers, labelled };
  const note = (path: string, answer: unknown): unknown =>
    answers.set(
      path,
      JSON.stringify(answer, (field, value: unknown) =>
        LOCAL_FIELDS.includes(field) ? undefined : value,
      ),
    );
  const pages = await listAll(api, `/${PAGES}?`);
  note(PAGES, pages);
  note('_paths', await listAll(api, '/_paths?'));
  const byKey = pages.map(({ data }) => `/${PAGES}/by-key/${data.slug ?? ''}`);
  for (const path of new Set([...LISTS, ...byKey])) note(path, await api('GET', path));
  for (const label of LABELS) {
    const items = await listAll(api, `/${PAGES}?label=${label}&`);
    note(label, items);
    labelled.push(...items.map(({ id, data }) => `${labelIdOf(id, label)} ${data.mark ?? ''}`));
  }
  return { answers, labelled };
}

/** A label must be on a word that some client put it on. */
export function checkLabels(
  findings: Findings,
  name: string,
  view: RecordsView,
  asked: ReadonlySet<string>,
): void {
  for (const each of view.labelled) {
    if (!asked.has(each)) findings.report('revisions', `at ${name}, a label has moved: ${each}`);
  }
}

/** `undefined` unless the node holds the organisation. */
async function opened(site: Site, key: string | undefined): Promise<Api | undefined> {
  if (key === undefined) return undefined;
  const api = apiAt(site, key);
  try {
    await api('GET', '/org');
    return api;
  } catch (error) {
    if (error instanceof RestRefusal && error.status === 401) return undefined;
    throw error;
  }
}

async function listAll(api: Api, start: string): Promise<Item[]> {
  const all: Item[] = [];
  for (;;) {
    const { items } = await api<{ items: Item[] }>(
      'GET',
      `${start}limit=${PAGE_LENGTH}&offset=${all.length}`,
    );
    all.push(...items);
    if (items.length < PAGE_LENGTH) return all;
  }
}
