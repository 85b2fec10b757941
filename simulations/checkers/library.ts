// All that a client can see of a node's library, read through the protocol.
import type { Port } from '../../src/cli/port.js';

export interface WorkView {
  readonly text: string;
  readonly version: string;
  readonly conflicts: readonly { readonly alternatives: readonly { readonly text: string }[] }[];
  readonly attribution: readonly unknown[];
  /** Sorted, since nodes number concurrent revisions differently. */
  readonly history: readonly string[];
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
    })),
    history: history
      .map(({ version, parents, node_id, time }) => [version, parents, node_id, time].join())
      .sort(),
  };
}
