import { type Region, transitionsOf } from '../../content/region.js';
import { type Bounded, bounded } from '../../node/bounded.js';
import type { Node } from '../../node/node.js';
import type { Hit, Sight } from '../../node/publishing/record-searches.js';
import type { Transcluder, Transclusion } from '../../node/transcluders.js';
import { present } from '../../runtime/invariant.js';
import { PASSAGE_LENGTH_MIN, RESULTS_MAX } from '../../runtime/limits.js';
import type { Result } from '../protocol/results.js';
import type { SHARING_OPERATIONS } from '../protocol/table/sharing.js';
import { regionOrAll } from './elements.js';
import type { Caller, HandlersOf } from './handlers.js';
import { viewerOf } from './permissions.js';
import { humber, pageOf, truncation } from './results.js';
import { ownerOf } from './rights.js';

const REFS_BY_DEFAULT = 100;
const RUN_LENGTH_BY_DEFAULT = 2;
const DEPTH_BY_DEFAULT = 10;

export const sharingHandlers: HandlersOf<typeof SHARING_OPERATIONS> = {
  async work_find_refs(caller, { work_id, min_length, limit }) {
    const { node } = caller;
    const count = refCount(limit);
    const found = await node.hypertext.searches.references(
      work_id,
      min_length ?? PASSAGE_LENGTH_MIN,
      count,
      viewerOf(caller).mayRead,
    );
    const value = found.items.map(({ id, title, sharedLength, first }) => {
      return { work_id: id, title, shared_length: sharedLength, first_work_id: first };
    });
    return { type: 'refs', value, ...truncation(found) };
  },

  async find_text_transcluders(caller, { text, ...page }) {
    const { node } = caller;
    const found = await node.hypertext.searches.occurrences(
      text,
      pageOf(page),
      viewerOf(caller).mayRead,
    );
    const value = found.items.map(({ id, revision, matches }) => ({
      ...{
        work_id: id,
        owner: ownerOf(caller, node.reader.subjectOf(id)),
        revision_count: revision,
        matches: [...matches],
      },
      first_work_id: present(found.first),
    }));
    return { type: 'text_transclusion_results', value, ...truncation(found) };
  },

  async work_find_records(caller, { work_id, min_length, limit }) {
    const { reader, publishing } = caller.node;
    reader.subjectOf(work_id);
    const [lengthMin, count] = [min_length ?? PASSAGE_LENGTH_MIN, refCount(limit)];
    return records(
      caller,
      await publishing.searches.references(work_id, lengthMin, count, sightOf(caller)),
    );
  },

  async find_text_records(caller, { text, limit }) {
    const { searches } = caller.node.publishing;
    return records(caller, await searches.occurrences(text, refCount(limit), sightOf(caller)));
  },

  async find_shared_regions({ node }, { work_a, work_b, filter_text, min_length, limit }) {
    if ([work_a, work_b].some((id) => node.reader.find(id) === undefined)) {
      return { type: 'shared_regions', value: [] };
    }
    const found = await node.hypertext.comparisons.runs(work_a, work_b, {
      lengthMin: min_length ?? RUN_LENGTH_BY_DEFAULT,
      filter: filter_text ?? '',
      limit: pageOf({ limit }).limit,
    });
    const value = found.items.map(({ start, otherStart, length, text, first }) => ({
      ...{ work_id: work_b, start_a: start, end_a: start + length },
      ...{ start_b: otherStart, end_b: otherStart + length, text, first_work_id: first },
    }));
    return { type: 'shared_regions', value, ...truncation(found) };
  },

  async range_works(caller, { work_id, region }) {
    const found = await ofRegion(caller, work_id, regionOrAll(region), true);
    const works = listed(found.transcluders.filter(({ kind }) => kind === 'work'));
    const value = { work_ids: idsOf(works, 'work'), region: transitionsOf(found.region) };
    return { type: 'range_works_result', value, ...truncation(works) };
  },

  async range_transcluders(caller, { work_id, region, direct_only }) {
    const found = await ofRegion(caller, work_id, regionOrAll(region), direct_only === true);
    const all = listed(found.transcluders);
    const ids = { edition_ids: idsOf(all, 'edition'), work_ids: idsOf(all, 'work') };
    const value = { ...ids, region: transitionsOf(found.region) };
    return { type: 'range_transcluders_result', value, ...truncation(all) };
  },

  async find_transcluders(caller, { content_be_id }) {
    const { node } = caller;
    const found = listed(
      await node.hypertext.transcluders.ofWhole(content_be_id, viewerOf(caller).mayRead),
    );
    const value = found.items.map(({ kind, id, isDirect }) => {
      return { element_type: kind, element_id: id, is_direct: isDirect };
    });
    return { type: 'transclusion_results', value, ...truncation(found) };
  },

  async find_works_for_content(caller, { content_be_id }) {
    const { node } = caller;
    const all = await node.hypertext.transcluders.ofWhole(content_be_id, viewerOf(caller).mayRead);
    const works = listed(all.filter(({ kind }) => kind === 'work'));
    return { type: 'work_ids', value: idsOf(works, 'work'), ...truncation(works) };
  },

  async content_shared_region({ node }, { work_a, work_b, min_length }) {
    const found = await node.hypertext.comparisons.positions(work_a, work_b, min_length ?? 1);
    const value = { region: transitionsOf(found.items) };
    return { type: 'shared_region_result', value, ...truncation(found) };
  },

  content_map_shared_to: ({ node }, { work_a, work_b }) => mapping(node, work_a, work_b, false),

  content_map_shared_onto: ({ node }, { work_a, work_b }) => mapping(node, work_a, work_b, true),

  async edition_cost(caller, { work_id, method }) {
    const { node } = caller;
    const { total, shared, prorated, sharerCount } = await node.hypertext.searches.cost(
      work_id,
      viewerOf(caller).mayRead,
    );
    const bills = {
      omit_shared: { billed_bytes: total - shared, method: 'omitshared' },
      prorate_shared: { billed_bytes: prorated, method: 'prorateshared' },
      total: { billed_bytes: total, method: 'totalshared' },
    } as const;
    const bill = bills[method === 'omit_shared' || method === 'prorate_shared' ? method : 'total'];
    const bytes = { total_bytes: total, unique_bytes: total - shared, shared_bytes: shared };
    return { type: 'storage_cost_result', value: { ...bytes, share_count: sharerCount, ...bill } };
  },

  work_transclude({ node, session }, { work_id, position, start, end, ...from }) {
    const revision = node.editor.quote(session.id, work_id, {
      ...{ position, range: { start, end }, sourceId: from.source_work_id },
      sourceVersion: from.source_version ?? undefined,
      base: from.base_version ?? undefined,
      key: from.request_key ?? undefined,
    });
    return humber(revision);
  },

  async transclusion_depth(caller, { work_id, position, max_depth }) {
    const { node } = caller;
    const depth = await node.hypertext.editions.depthAt(
      work_id,
      position,
      viewerOf(caller).mayRead,
    );
    const value = { depth: Math.min(depth, max_depth ?? DEPTH_BY_DEFAULT) };
    return { type: 'transclusion_depth_result', value };
  },
};

function refCount(limit: number | null | undefined): number {
  return Math.min(limit ?? REFS_BY_DEFAULT, RESULTS_MAX);
}

/** The documents of every organisation that the session's account, or the public, may read. */
function sightOf({ node, session }: Caller): Sight {
  return {
    permitsOn: ({ owner, collection }) =>
      [node.access.accounts.readerOf(session.id), null].map((author) =>
        node.publishing.permitFor({ owner, author }, `collection:${collection}`),
      ),
    showsWork: () => false,
  };
}

function records({ node }: Caller, found: Bounded<Hit>): Result<'records'> {
  const value = found.items.map(({ owner = '', collection, id, sharedLength }) => ({
    ...{ org_id: owner, org_slug: node.publishing.organisations.of(owner).slug ?? null },
    ...{ collection, record_id: id, shared_length: sharedLength },
  }));
  return { type: 'records', value, ...truncation(found) };
}

function ofRegion(
  caller: Caller,
  id: number,
  region: Region,
  isDirectOnly: boolean,
): Promise<Transclusion> {
  const { node } = caller;
  node.reader.subjectOf(id);
  return node.hypertext.transcluders.ofRegion(id, region, {
    isDirectOnly,
    shows: viewerOf(caller).mayRead,
  });
}

function listed(all: readonly Transcluder[]): Bounded<Transcluder> {
  return bounded(
    all.filter(({ isArchived }) => !isArchived),
    RESULTS_MAX,
  );
}

function idsOf({ items }: Bounded<Transcluder>, wanted: Transcluder['kind']): number[] {
  return items.filter(({ kind }) => kind === wanted).map(({ id }) => id);
}

async function mapping(
  node: Node,
  a: number,
  b: number,
  isOnto: boolean,
): Promise<Result<'shared_mapping_result'>> {
  const found = await node.hypertext.comparisons.pairs(a, b, isOnto);
  return { type: 'shared_mapping_result', value: { pairs: found.items }, ...truncation(found) };
}
