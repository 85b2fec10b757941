import { z } from 'zod';
import { isFiltered, reaches } from '../../../access/organisation/permits.js';
import { text } from '../../../content/json-body.js';
import type { Bounded } from '../../../node/bounded.js';
import type { Hit, Sight } from '../../../node/publishing/record-searches.js';
import { holderOf } from '../../../node/publishing/record-texts.js';
import { PASSAGE_LENGTH_MAX, PASSAGE_LENGTH_MIN, RESULTS_MAX } from '../../../runtime/limits.js';
import type { Call } from '../call.js';
import { found } from '../errors.js';
import { Lens } from '../lens.js';
import { route } from '../route.js';
import { count, givenCount, string, yes } from '../shapes.js';
import { readingOf } from './documents.js';
import { workWithId } from './trees.js';
import { WORKS_RESOURCE } from './works.js';

const HITS_BY_DEFAULT = 100;

const limited = z.object({ limit: givenCount.min(1).max(RESULTS_MAX).default(HITS_BY_DEFAULT) });
const passages = limited.extend({
  minLength: givenCount.min(1).max(PASSAGE_LENGTH_MAX).default(PASSAGE_LENGTH_MIN),
});
const hits = z.object({
  results: z.array(z.object({ collection: string, id: string, sharedLength: count })),
  truncated: yes.optional(),
});

export const sharingRoutes = [
  route({
    method: 'GET',
    path: '/_search',
    tag: 'Shared text',
    summary: 'The documents that have a text in one of their strings, and the works that have it',
    query: limited.extend({ text }),
    response: hits,
    async handle(call, query) {
      call.checkMember();
      return listed(
        await call.publishing.searches.occurrences(query.text, query.limit, sightOf(call)),
      );
    },
  }),
  route({
    method: 'GET',
    path: '/_works/{id}/refs',
    tag: 'Shared text',
    summary: 'The documents and works that share passages with a work, the most shared first',
    query: passages,
    response: hits,
    async handle(call, { id, minLength, limit }) {
      Lens.forReading(call, WORKS_RESOURCE).refuseLabelFilter().refuseProjection();
      workWithId(call, id);
      return listed(
        await call.publishing.searches.references(Number(id), minLength, limit, sightOf(call)),
      );
    },
  }),
  route({
    method: 'GET',
    path: '/{collection}/{id}/refs',
    tag: 'Shared text',
    summary: "The same for a document's strings",
    query: passages,
    response: hits,
    async handle(call, { collection, id, minLength, limit }) {
      const { records, searches } = call.publishing;
      readingOf(call, collection, id, Lens.forReading(call, `collection:${collection}`).label);
      const holder = holderOf(found(records.filingOf(call.reader.owner, id)));
      return listed(await searches.references(holder, minLength, limit, sightOf(call)));
    },
  }),
];

function sightOf({ publishing, reader }: Call): Sight {
  return {
    permitsOn: ({ owner, collection }) =>
      owner === reader.owner ? [publishing.permitFor(reader, `collection:${collection}`)] : [],
    showsWork(work) {
      const permit = publishing.permitFor(reader, WORKS_RESOURCE);
      return reaches(permit, 'read') && !isFiltered(permit) && publishing.mayReadWork(reader, work);
    },
  };
}

function listed({ items, isCut }: Bounded<Hit>): z.output<typeof hits> {
  const results = items.map(({ collection, id, sharedLength }) => ({
    collection,
    id,
    sharedLength,
  }));
  return { results, truncated: isCut || undefined };
}
