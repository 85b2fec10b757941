import { z } from 'zod';
import { isFiltered, reaches } from '../../../access/organisation/permits.js';
import { treePath, WORKS } from '../../../content/records/bodies.js';
import type { Mount } from '../../../content/records/shapes.js';
import type { Hash } from '../../../ledger/hash.js';
import { isUnchanged } from '../../../node/publishing/record-editor.js';
import type { PathPlace, TreePath } from '../../../node/publishing/tree-index.js';
import { RESULTS_MAX, TREE_PATH_LENGTH_MAX } from '../../../runtime/limits.js';
import type { Call } from '../call.js';
import { badRequest, forbidden, found } from '../errors.js';
import { Lens } from '../lens.js';
import { route } from '../route.js';
import { byLabel, count, flag, string, yes } from '../shapes.js';
import { TreeView, treeNode, wholeTree } from '../tree-view.js';
import { readingOf } from './documents.js';

const target = z.union([string, z.int().transform(String)]).nullish();
const assignment = z.object({ documentId: target, workId: target });

const hint = z.object({
  created_tree: string,
  message: string,
  public_read_example: z
    .object({ method: string, url: string, body: z.record(string, string) })
    .optional(),
});

export const paths = z.object({
  id: string,
  collection: string,
  paths: z.array(z.object({ tree: string, path: string })),
});

export const treeRoutes = [
  route({
    method: 'GET',
    path: '/tree',
    tag: 'Trees',
    summary: 'The trees that the caller may read, with how many paths each has',
    response: z.object({ trees: z.array(z.object({ name: string, count })) }),
    async handle(call) {
      call.checkMember();
      const { publishing, reader } = call;
      const trees = [];
      for (const tree of await publishing.records.index.trees.treesOf(reader.owner)) {
        const permit = publishing.permitFor(reader, `tree:${tree.name}`);
        if (!reaches(permit, 'read')) continue;
        const view = new TreeView(call, new Lens(call, permit), placeOf(call, tree.name, '/'));
        const shown = permit.labelFilter === null ? tree.count : await view.countLabelled();
        if (shown > 0) trees.push({ name: tree.name, count: shown });
      }
      return { trees };
    },
  }),
  route({
    method: 'GET',
    path: '/tree/{tree}/{path}',
    tag: 'Trees',
    summary:
      'A path with all below it, or with `full` the whole tree. An asset or a work comes as its ' +
      'bytes, unless `Accept` names JSON. A `truncated` answer goes on `after` its last path',
    isPublic: true,
    query: byLabel.extend({ full: flag, after: treePath.optional() }),
    response: z.union([treeNode, wholeTree]),
    givesBytes: true,
    handle(call, { tree, path, label, full, after }) {
      const lens = Lens.forReading(call, `tree:${tree}`, label);
      const view = new TreeView(call, lens, placeOf(call, tree, path));
      return full ? view.whole(after) : view.node(after);
    },
  }),
  route({
    method: 'PUT',
    path: '/tree/{tree}/{path}',
    tag: 'Trees',
    summary:
      'Points a path at a document or a work, which the caller must read in full. With neither, it is a folder',
    body: assignment,
    response: z.object({
      tree: string,
      path: string,
      documentId: string.nullable(),
      hint: hint.optional(),
    }),
    async handle(call, { tree, path }) {
      const { records, editor } = call.publishing;
      call.permit(`tree:${tree}`, 'write');
      const place = placeOf(call, tree, path);
      const { documentId, workId } = await call.fields(assignment);
      const mount = mountOf(call, workId ?? documentId ?? null);
      const isNew = records.index.trees.pathCount(place.owner, tree) === 0;
      const { work, ...assigned } = { tree, path, ...mount };
      const content = { data: work === undefined ? assigned : { ...assigned, work } };
      const record = records.at(place)?.record;
      if (!record || !isUnchanged(record, content)) editor.put(call.caller(), place, content);
      return { ...assigned, hint: isNew ? hintFor(call, tree) : undefined };
    },
  }),
  route({
    method: 'DELETE',
    path: '/tree/{tree}/{path}',
    tag: 'Trees',
    summary: 'Takes a path out of its tree. Those below it stay',
    response: z.object({ tree: string, path: string, removed: yes }),
    handle(call, { tree, path }) {
      const { records, editor } = call.publishing;
      call.permit(`tree:${tree}`, 'write');
      const place = placeOf(call, tree, path);
      found(records.index.trees.at(place));
      const data = { tree, path, documentId: null, removed: true };
      editor.put(call.caller(), place, { data, isRemoval: true });
      return { tree, path, removed: true as const };
    },
  }),
  route({
    method: 'GET',
    path: '/{collection}/{id}/paths',
    tag: 'Trees',
    summary: 'The paths that point at a document',
    response: paths,
    async handle(call, { collection, id }) {
      const { label } = Lens.forReading(call, `collection:${collection}`);
      readingOf(call, collection, id, label);
      return { id, collection, paths: await pathsTo(call, { documentId: id }) };
    },
  }),
];

/** Those at which the caller would find it. */
export async function pathsTo({ publishing, reader }: Call, mount: Mount): Promise<TreePath[]> {
  const all = await publishing.records.index.trees.pathsTo(reader.owner, mount, RESULTS_MAX);
  const shown = await publishing.records.inTurns(all, (at) => {
    const { labelFilter, ...permit } = publishing.permitFor(reader, `tree:${at.tree}`);
    const isLabelled = labelFilter === null || publishing.hasLabel(reader, mount, labelFilter);
    return reaches(permit, 'read') && isLabelled ? [at] : [];
  });
  return shown.flat();
}

function placeOf({ reader }: Call, tree: string, path: string): PathPlace {
  if (treePath.safeParse(path).success) return { type: 'path', owner: reader.owner, tree, path };
  throw badRequest(
    `A path has at most ${TREE_PATH_LENGTH_MAX} characters, percent-encoded to ASCII`,
  );
}

/** Whoever reads the tree will read it, so it takes one who may read all of it to put it there. */
function mountOf(call: Call, id: string | null): Mount {
  if (id === null) return { documentId: null };
  const isWork = /^\d+$/.test(id);
  const collection = isWork
    ? WORKS
    : found(call.publishing.records.filingOf(call.reader.owner, id)).collection;
  if (isFiltered(call.permit(`collection:${collection}`, 'read'))) throw forbidden();
  return isWork ? { documentId: id, work: workWithId(call, id) } : { documentId: id };
}

/** One that the caller may not read is as unknown as one that nobody made. */
export function workWithId({ node, publishing, reader }: Call, id: string): Hash {
  const work = /^[1-9]\d{0,15}$/.test(id) ? node.reader.find(Number(id)) : undefined;
  return found(work !== undefined && publishing.mayReadWork(reader, work) ? work : undefined);
}

function hintFor({ publishing, reader }: Call, tree: string): z.output<typeof hint> {
  const resource = `tree:${tree}` as const;
  if (reaches(publishing.permitFor({ ...reader, author: null }, resource), 'read')) {
    return { created_tree: tree, message: 'The tree is new, and a rule already makes it public.' };
  }
  const body = { principal: '*', resource, access: 'read' };
  return {
    created_tree: tree,
    message: 'The tree is new, and private. This rule would let everyone read it.',
    public_read_example: { method: 'POST', url: '/api/v1/permissions', body },
  };
}
