// All that a client can see of a node's library, read through the protocol.
import type { Port } from '../../src/cli/port.js';

const REFS_MAX = 10_000;

/** In place of a link's versions: it is in its works' lists. */
export const LISTED = 'listed';

interface LinkView {
  readonly link_id: number;
  readonly origin: number;
  readonly destination: number;
  /** Of its origin, one for each alternative: where it lies, and the words that it was made on. */
  readonly ranges: readonly { start: number; end: number; words: string; version: string }[];
}

export interface WorkView {
  readonly text: string;
  readonly version: string;
  readonly conflicts: readonly { readonly alternatives: readonly { readonly text: string }[] }[];
  readonly attribution: readonly unknown[];
  /** Sorted, since nodes number concurrent revisions differently. */
  readonly history: readonly string[];
  readonly links: readonly LinkView[];
  readonly endorsements: unknown;
  readonly owner: number;
  readonly editClub: number;
  /** The versions of the edits that were made beside a revocation. */
  readonly contested: readonly string[];
  readonly refs: readonly { readonly work_id: number; readonly shared_length: number }[];
}

export interface Library {
  readonly works: ReadonlyMap<number, WorkView>;
  readonly documents: ReadonlyMap<number, { readonly span: unknown; readonly version: string }>;
}

export async function readLibrary(port: Port): Promise<Library> {
  const works = new Map<number, WorkView>();
  for (const { work_id } of await port.call('work_list'))
    works.set(work_id, await readWork(port, work_id));
  const documents = new Map<number, { span: unknown; version: string }>();
  for (const { document_id } of await port.call('document_list')) {
    const span = await port.call('document_materialize_span', { document_id, span_id: 1 });
    documents.set(document_id, {
      span,
      version: await port.call('document_version', { document_id }),
    });
  }
  return { works, documents };
}

/** For each subject, the version of each of its changes. */
export async function readVersions(port: Port): Promise<Map<number, string[]>> {
  const versions = new Map<number, string[]>();
  const note = (id: number, history: readonly { version: string }[]): unknown =>
    versions.set(
      id,
      history.map(({ version }) => version),
    );
  for (const { work_id } of await port.call('work_list')) {
    note(work_id, await port.call('work_history', { work_id }));
    for (const { link_id } of await readLinks(port, work_id)) versions.set(link_id, [LISTED]);
  }
  for (const { document_id } of await port.call('document_list')) {
    note(document_id, await port.call('document_history', { document_id }));
  }
  return versions;
}

async function readWork(port: Port, work_id: number): Promise<WorkView> {
  const work = { work_id };
  const edition = await port.call('work_get_edition', work);
  const history = await port.call('work_history', work);
  const attribution = await port.call('work_attribution', work);
  const versionOf = new Map(history.map(({ revision, version }) => [revision, version]));
  return {
    text: edition.type === 'text' ? edition.text : '',
    version: await port.call('work_version', work),
    conflicts: await port.call('work_conflicts', work),
    attribution: attribution.map((stretch) => ({
      ...stretch,
      revision: versionOf.get(stretch.revision),
      source: stretch.source && { ...stretch.source, revision: undefined },
    })),
    links: await readLinks(port, work_id),
    endorsements: await port.call('work_endorsements', work),
    owner: await port.call('work_owner', work),
    editClub: await port.call('work_edit_club', work),
    contested: history
      .flatMap(({ contested, version }) => (contested === true ? version : []))
      .sort(),
    refs: await port.call('work_find_refs', { work_id, limit: REFS_MAX }),
    history: history
      .map(({ version, parents, node_id, time }) => [version, parents, node_id, time].join())
      .sort(),
  };
}

async function readLinks(port: Port, work_id: number): Promise<LinkView[]> {
  const links = await port.call('link_list_for_work', { work_id });
  return links.map(({ link_id, origin, destination, origin_ref }) => {
    const refs = origin_ref === null ? [] : [origin_ref, ...(origin_ref.alternatives ?? [])];
    const ranges = refs.map(({ start = 0, end = 0, version = '', path_context }) => {
      return { start, end, version, words: path_context?.[0]?.text ?? '' };
    });
    return { link_id, origin, destination, ranges };
  });
}
