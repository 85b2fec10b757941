import { z } from 'zod';
import { blobMeta, blobStats, overlayInfo } from './blob-shapes.js';
import { bundle, elementOut, regionOut } from './element-shapes.js';
import * as federation from './federation-shapes.js';
import * as hypertext from './hypertext-shapes.js';
import {
  bytes,
  type JsonText,
  natural,
  ours,
  position,
  serverInfo,
  sessionInfo,
} from './shapes.js';
import { asJson } from './wire.js';
import {
  attributionEntry,
  conflictEntry,
  editionOut,
  historyEntry,
  mergePreview,
  snapshot,
  workStatus,
  workListEntry,
} from './work-shapes.js';

/** What a result of each tag holds. */
export const RESULTS = {
  void: z.undefined(),
  id: natural,
  ids: z.array(natural),
  humber: natural,
  boolean: z.boolean(),
  string: z.string(),
  edition: editionOut,
  server_info: serverInfo,
  session_infos: z.array(sessionInfo),
  club_names: z.array(z.tuple([z.string(), natural])),
  auth_challenge: z.object({
    challenge: bytes,
    salts: z.array(z.string()),
    club_ids: z.array(natural),
  }),
  node_ids: z.array(z.string()),
  work_list: z.array(workListEntry),
  snapshot,
  work_status: workStatus,
  merge_preview: mergePreview,
  history: z.array(historyEntry),
  conflicts: z.array(conflictEntry),
  attribution: z.array(attributionEntry),
  document_list: z.array(z.object({ document_id: natural, revision_count: natural })),
  materialized: asJson(z.custom<JsonText>((value) => typeof value === 'object')),
  range_element: elementOut.nullable(),
  link_info: hypertext.link,
  link_list: z.array(hypertext.link),
  transclusion_results: z.array(hypertext.transcluder),
  work_ids: z.array(natural),
  text_transclusion_results: z.array(hypertext.textTranscluder),
  shared_regions: z.array(hypertext.sharedRegion),
  refs: z.array(hypertext.reference),
  records: z.array(hypertext.sharingRecord),
  blob_meta: blobMeta,
  blob_stats_info: blobStats,
  overlay_info: overlayInfo,
  label_info: z.object({ label_id: natural }),
  label_positions: z.object({ label_id: natural, positions: regionOut }),
  bundle_results: z.object({ bundles: z.array(bundle) }),
  storage_cost_result: hypertext.storageCost,
  shared_region_result: z.object({ region: regionOut }),
  shared_mapping_result: z.object({ pairs: z.array(z.tuple([position, position])) }),
  positions_of_result: z.object({ region: regionOut }),
  range_transcluders_result: z.object({
    edition_ids: z.array(natural),
    work_ids: z.array(natural),
    region: regionOut,
  }),
  range_works_result: z.object({ work_ids: z.array(natural), region: regionOut }),
  ordered_bundles_result: z.object({ bundles: z.array(bundle) }),
  transclusion_depth_result: z.object({ depth: natural }),
  recorder_create_result: z.object({ recorder_id: natural }),
  recorder_record_result: z.object({ recorded: z.boolean() }),
  recorder_list_result: z.object({ recorders: z.array(hypertext.recorder) }),
  recorder_get_result: z.object({ recorder: hypertext.recorder.nullable() }),
  recorder_results: z.array(hypertext.recorded),
  server_health_result: hypertext.health,
  endorsement_result: z.object({ endorsements: z.array(hypertext.endorsement) }),
  federation_info_result: federation.info,
  federation_peers_result: z.object({ peers: z.array(z.string()) }),
  membership_list_result: z.object({ members: z.array(federation.member) }),
  membership_sync_result: z.object({ members: z.array(federation.member) }),
  membership_verify_result: z.object({ verify: federation.verification }),
  membership_leave_result: z.object({}),
  governance_propose_result: z.object({
    proposal: federation.proposal.nullable(),
    verdict: ours(federation.verdict),
  }),
  governance_log_result: z.object({ log: z.array(federation.batch) }),
  governance_status_result: federation.governanceStatus,
  federation_status: federation.status,
  invite: z.object({ token: z.string(), expires_at: natural }),
  verdict: federation.verdict,
};

export type Tag = keyof typeof RESULTS;

export type Result<T extends Tag = Tag> = {
  [Each in T]: Each extends 'void'
    ? { readonly type: Each }
    : {
        readonly type: Each;
        readonly value: z.output<(typeof RESULTS)[Each]>;
        /** Present if there was more than a limit let through. */
        readonly truncated?: true;
      };
}[T];
