import { createHash } from 'node:crypto';
import { z } from 'zod';
import { placeCreation, WORKS } from '../../content/records/bodies.js';
import { decodeData } from '../../content/records/data.js';
import { recordIdOf } from '../../content/records/record.js';
import type { Mount } from '../../content/records/shapes.js';
import type { Reading } from '../../node/publishing/readings.js';
import type { PathPlace } from '../../node/publishing/tree-index.js';
import { present } from '../../runtime/invariant.js';
import { RESULTS_MAX } from '../../runtime/limits.js';
import { streamOf } from '../http/replies.js';
import { bytesOf } from './assets.js';
import type { Call } from './call.js';
import { notFound } from './errors.js';
import type { Lens } from './lens.js';
import { Bytes } from './route.js';
import { conflicts, count, data, string, yes } from './shapes.js';

const mounted = z.object({ id: string, collection: string, version: count, data, conflicts });

export const treeNode = z.object({
  tree: string,
  path: string,
  document: mounted.nullable(),
  assignmentDocId: string.nullable(),
  pathExists: z.boolean(),
  children: z.array(z.object({ path: string, documentId: string.nullable() })),
  conflicts,
  truncated: yes.optional(),
});

export const wholeTree = z.object({
  tree: string,
  nodes: z.array(z.object({ path: string, documentId: string, document: mounted })),
  truncated: yes.optional(),
});

type Entry = readonly [path: string, mount: Mount];

interface Entries {
  readonly entries: Entry[];
  readonly truncated: true | undefined;
}

/** A tree as one reader sees it. Under a rule's label, a path that lacks it does not exist. */
export class TreeView {
  constructor(
    private readonly call: Call,
    private readonly lens: Lens,
    private readonly place: PathPlace,
  ) {}

  async node(after: string | undefined): Promise<z.output<typeof treeNode> | Bytes> {
    const { call, lens, place } = this;
    const { tree, path } = place;
    const own = call.publishing.records.index.trees.at(place);
    const mount = own && this.isShown(own, lens.permit.labelFilter) ? own : undefined;
    const reading = mount && call.publishing.read(call.reader, mount, lens.label);
    call.headers.vary = 'Accept, Origin';
    const bytes = reading && (await this.bytesOf(reading));
    if (bytes !== undefined) return bytes;

    const start = path.endsWith('/') ? path : `${path}/`;
    const { entries, truncated } = await this.entries(start, after, lens.permit.labelFilter);
    const children = entries
      .filter(([at]) => at !== path || path === '/')
      .map(([at, below]) => ({ path: at, documentId: this.idOf(below) }));
    if (reading === undefined && children.length === 0 && after === undefined) throw notFound();
    const [document = null] = await this.documentsOf(reading ? [reading] : []);
    const assignmentDocId = mount ? recordIdOf(placeCreation(place).hash) : null;
    const rivals = await this.rivalsOf(assignmentDocId);
    const assignment = { assignmentDocId, pathExists: mount !== undefined };
    return { tree, path, document, ...assignment, children, conflicts: rivals, truncated };
  }

  async whole(after: string | undefined): Promise<z.output<typeof wholeTree>> {
    const { call, lens, place } = this;
    const { entries, truncated } = await this.entries('/', after, lens.label ?? null);
    const readings = await lens.gather(entries, ([, mount]) =>
      call.publishing.read(call.reader, mount, lens.label),
    );
    const paths = entries.filter((_, index) => readings[index] !== undefined);
    const documents = await this.documentsOf(readings.filter((each) => each !== undefined));
    const nodes = documents.map((document, index) => {
      const [path] = present(paths[index]);
      return { path, documentId: document.id, document };
    });
    return { tree: place.tree, nodes, truncated };
  }

  async countLabelled(): Promise<number> {
    let labelled = 0;
    for await (const [, mount] of this.call.publishing.records.index.trees.from(
      this.place,
      undefined,
    )) {
      if (this.isShown(mount, this.lens.permit.labelFilter)) labelled++;
    }
    return labelled;
  }

  private async entries(
    path: string,
    after: string | undefined,
    label: string | null,
  ): Promise<Entries> {
    const entries: Entry[] = [];
    const { trees } = this.call.publishing.records.index;
    for await (const entry of trees.from({ ...this.place, path }, after)) {
      if (!this.isShown(entry[1], label)) continue;
      if (entries.length === RESULTS_MAX) return { entries, truncated: true };
      entries.push(entry);
    }
    return { entries, truncated: undefined };
  }

  private isShown(mount: Mount, label: string | null): boolean {
    return label === null || this.call.publishing.hasLabel(this.call.reader, mount, label);
  }

  private idOf({ documentId, work }: Mount): string | null {
    const { publishing, reader } = this.call;
    return work === undefined || publishing.mayReadWork(reader, work) ? documentId : null;
  }

  private async documentsOf(readings: readonly Reading[]): Promise<z.output<typeof mounted>[]> {
    return (await this.lens.items(readings)).map(({ id, version, ...item }, index) => {
      const { collection } = present(readings[index]);
      return { id, collection, version, data: item.data, conflicts: item.conflicts };
    });
  }

  /** Where else the path was pointed at the same time. */
  private async rivalsOf(documentId: string | null): Promise<z.output<typeof conflicts>> {
    const { call, lens } = this;
    const assignment = call.publishing.read(call.reader, { documentId });
    return assignment && lens.permit.filterExpr === null ? lens.conflictsOf(assignment) : undefined;
  }

  /** Bytes cannot be projected, so under a filter there is only JSON. */
  private async bytesOf(reading: Reading): Promise<Bytes | undefined> {
    const wantsJson = /application\/json/i.test(this.call.request.headers.accept ?? '');
    if (wantsJson || this.lens.permit.filterExpr !== null) return undefined;
    if (reading.blob !== undefined) return bytesOf(this.call, reading);
    if (reading.collection !== WORKS) return undefined;
    const bytes = Buffer.from(decodeData(reading.data).text as string);
    return new Bytes({
      mimeType: 'text/plain; charset=utf-8',
      size: bytes.length,
      tag: createHash('sha256').update(bytes).digest('hex'),
      read: (start, end) => streamOf([bytes.subarray(start, end)]),
    });
  }
}
