// Works, as the documents of the collection `_works`. They are edited over v2, and labelled here.
import { WORKS } from '../../../content/records/bodies.js';
import { found, notFound } from '../errors.js';
import { Lens } from '../lens.js';
import { route } from '../route.js';
import { byLabel, document } from '../shapes.js';
import { paths, pathsTo, workWithId } from './trees.js';
import { labelled, labelling, unlabelled, versionNotFound } from './versions.js';

export const WORKS_RESOURCE = `collection:${WORKS}`;

export const workRoutes = [
  route({
    method: 'GET',
    path: '/_works/{id}',
    tag: 'Works',
    summary: "A work's title and text: as it is now, or at the revision of a label",
    query: byLabel,
    response: document,
    givesTag: true,
    handle(call, { id, label }) {
      const lens = Lens.forReading(call, WORKS_RESOURCE, label);
      const mount = { documentId: id, work: workWithId(call, id) };
      return lens.document(found(call.publishing.read(call.reader, mount, lens.label)));
    },
  }),
  route({
    method: 'POST',
    path: '/_works/{id}/labels',
    tag: 'Works',
    summary:
      'Pins a label to a revision, by default the last. It names the same text on every node',
    body: labelling,
    response: labelled,
    async handle(call, { id }) {
      const { node, publishing, reader } = call;
      call.permit(WORKS_RESOURCE, 'write');
      const { label, version: asked } = await call.fields(labelling);
      const place = { type: 'work', owner: reader.owner, work: workWithId(call, id) } as const;
      const last = node.reader.lastRevision(Number(id));
      const version = asked ?? last;
      if (version < 0 || version > last) throw versionNotFound();
      publishing.editor.label(
        call.caller(),
        place,
        label,
        node.reader.versionUpTo(Number(id), version),
      );
      return { id, label, version };
    },
  }),
  route({
    method: 'DELETE',
    path: '/_works/{id}/labels/{label}',
    tag: 'Works',
    summary: 'Takes a label off',
    response: unlabelled,
    handle(call, { id, label }) {
      const { publishing, reader } = call;
      call.permit(WORKS_RESOURCE, 'write');
      const place = { type: 'work', owner: reader.owner, work: workWithId(call, id) } as const;
      const stored = found(publishing.records.at(place));
      if (stored.record.targetOf(label) === null) throw notFound();
      publishing.editor.label(call.caller(), stored, label, null);
      return { id, label, removed: true as const };
    },
  }),
  route({
    method: 'GET',
    path: '/_works/{id}/paths',
    tag: 'Works',
    summary: 'The paths that point at a work',
    response: paths,
    async handle(call, { id }) {
      const { label } = Lens.forReading(call, WORKS_RESOURCE);
      const mount = { documentId: id, work: workWithId(call, id) };
      if (label !== undefined && !call.publishing.hasLabel(call.reader, mount, label))
        throw notFound();
      return { id, collection: WORKS, paths: await pathsTo(call, mount) };
    },
  }),
];
