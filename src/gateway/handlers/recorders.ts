import type { z } from 'zod';
import { regionFrom, transitionsOf } from '../../content/region.js';
import type { Fossil, Recorded } from '../../transclusion/fossils.js';
import type { recorded, recorder } from '../protocol/hypertext-shapes.js';
import type { RECORDER_OPERATIONS } from '../protocol/table/recorders.js';
import { elementOut, transitionsFrom } from './elements.js';
import type { HandlersOf } from './handlers.js';
import { humber, pageOf, truncation, VOID } from './results.js';

export const recorderHandlers: HandlersOf<typeof RECORDER_OPERATIONS> = {
  admin_recorder_create({ node }, { kind, region, ...query }) {
    const recorder_id = node.hypertext.recorders.create({
      kind: kind === 'works' ? kind : 'transcluders',
      isDirectOnly: query.direct_only ?? false,
      workId: query.work_id ?? null,
      region: region ? transitionsOf(regionFrom(transitionsFrom(region))) : null,
      authorityClubs: query.authority_clubs ?? null,
      ids: query.endorsement_filter ?? null,
      endorsements: query.endorsements ?? null,
    });
    return { type: 'recorder_create_result', value: { recorder_id } };
  },

  async admin_recorder_record({ node }, { recorder_id, element, ...seen }) {
    const recorded = await node.hypertext.recorders.record(recorder_id, {
      element,
      isDirect: seen.is_direct ?? true,
      position: seen.position ?? undefined,
      sourceWorkId: seen.source_work_id ?? null,
      sourceEditionId: seen.source_edition_id ?? null,
    });
    return { type: 'recorder_record_result', value: { recorded } };
  },

  async admin_recorder_list({ node }) {
    const { fossils, matchers } = node.hypertext;
    await matchers.settle(fossils.all().map(({ id }) => id));
    return { type: 'recorder_list_result', value: { recorders: fossils.all().map(recorderOut) } };
  },

  async admin_recorder_get({ node }, { recorder_id }) {
    await node.hypertext.matchers.settle([recorder_id]);
    const fossil = node.hypertext.fossils.find(recorder_id);
    return {
      type: 'recorder_get_result',
      value: { recorder: fossil ? recorderOut(fossil) : null },
    };
  },

  async admin_recorder_results({ node }, { recorder_id, ...page }) {
    await node.hypertext.matchers.settle([recorder_id]);
    const { after = 0, limit } = pageOf(page);
    const found = node.hypertext.recorders.results(recorder_id, after, limit);
    return { type: 'recorder_results', value: found.items.map(recordedOut), ...truncation(found) };
  },

  admin_recorder_add_reference: ({ node }, { recorder_id }) =>
    humber(node.hypertext.recorders.refer(recorder_id, 1)),

  async admin_recorder_remove_reference({ node }, { recorder_id }) {
    await node.hypertext.matchers.settle([recorder_id]);
    return humber(node.hypertext.recorders.refer(recorder_id, -1));
  },

  async admin_recorder_extinguish({ node }, { recorder_id }) {
    await node.hypertext.matchers.settle([recorder_id]);
    node.hypertext.recorders.extinguish(recorder_id);
    return VOID;
  },

  admin_recorder_purge: async ({ node }) => humber(await node.hypertext.recorders.purge()),

  admin_server_health({ node, sessions }) {
    const fossils = node.hypertext.fossils.all();
    const value = {
      operation_count: sessions.requestCount,
      active_recorders: fossils.filter(({ isExtinct }) => !isExtinct).length,
      total_recorded: fossils.reduce((sum, { resultCount }) => sum + resultCount, 0),
      blob_count: node.blobs.totals.count,
      link_count: node.hypertext.links.count,
      uptime_secs: Math.floor(node.uptimeMs / 1000),
    };
    return { type: 'server_health_result', value };
  },
};

export function recordedOut(result: Recorded): z.output<typeof recorded> {
  return {
    number: result.number,
    element: elementOut(result.element),
    source_work_id: result.sourceWorkId,
    source_edition_id: result.sourceEditionId,
    is_direct: result.isDirect,
    timestamp: result.time,
  };
}

function recorderOut(fossil: Fossil): z.output<typeof recorder> {
  return {
    id: fossil.id,
    kind: fossil.kind,
    direct_only: fossil.isDirectOnly,
    result_count: fossil.resultCount,
    is_extinct: fossil.isExtinct,
    reference_count: fossil.referenceCount,
    created_at: fossil.createdAt,
    work_id: fossil.workId,
    region: fossil.region,
    authority_clubs: fossil.authorityClubs,
    endorsement_filter: fossil.ids,
    endorsements: fossil.endorsements,
  };
}
