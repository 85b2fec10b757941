// The numbers that stand for names in the binary codec. None may ever change.
import type { EventType } from '../events.js';
import type { Detector } from '../frames.js';
import type { Tag } from '../results.js';

/** Every name must have a number, and a number may be kept for a name that is not yet served. */
type Indexes<Name extends string> = Record<Name, number> & Record<string, number>;

export const FRAME_TYPES = {
  handshake: 0,
  request: 1,
  response: 2,
  error: 3,
  event: 4,
  subscribe: 5,
  unsubscribe: 6,
  heartbeat: 7,
} as const;

/** Ours start at 1024. */
export const TAG_INDEXES = {
  void: 0,
  id: 1,
  humber: 2,
  boolean: 3,
  string: 4,
  edition: 5,
  range_element: 6,
  ids: 8,
  club_names: 9,
  session_infos: 10,
  server_info: 11,
  work_list: 13,
  link_info: 14,
  link_list: 15,
  transclusion_results: 16,
  work_ids: 17,
  text_transclusion_results: 18,
  shared_regions: 19,
  blob_meta: 20,
  blob_data: 21,
  blob_stats_info: 22,
  overlay_info: 23,
  label_info: 24,
  label_positions: 25,
  bundle_results: 29,
  storage_cost_result: 30,
  shared_region_result: 31,
  shared_mapping_result: 32,
  positions_of_result: 33,
  range_transcluders_result: 34,
  range_works_result: 35,
  ordered_bundles_result: 36,
  transclusion_depth_result: 37,
  recorder_create_result: 38,
  recorder_record_result: 39,
  recorder_list_result: 40,
  recorder_get_result: 41,
  server_health_result: 42,
  endorsement_result: 48,
  federation_info_result: 49,
  federation_peers_result: 50,
  membership_sync_result: 62,
  membership_leave_result: 63,
  membership_list_result: 64,
  membership_verify_result: 65,
  governance_propose_result: 66,
  governance_log_result: 70,
  governance_status_result: 71,

  history: 1024,
  conflicts: 1025,
  attribution: 1026,
  document_list: 1027,
  materialized: 1028,
  federation_status: 1029,
  invite: 1030,
  verdict: 1031,
  refs: 1032,
  recorder_results: 1033,
  auth_challenge: 1034,
  node_ids: 1035,
  snapshot: 1036,
  work_status: 1037,
  merge_preview: 1038,
  records: 1039,
} as const satisfies Indexes<Tag>;

/** Ours start at 64. */
export const DETECTOR_INDEXES = {
  status: 0,
  revision: 1,
  fill: 2,
  conflicts: 64,
  recorder: 65,
  links: 66,
  library: 67,
} as const satisfies Indexes<Detector>;

/** Ours start at 64. */
export const EVENT_INDEXES = {
  work_grabbed: 0,
  work_released: 1,
  work_revised: 2,
  range_filled: 3,
  element_filled: 4,
  done: 5,
  work_conflicts_changed: 64,
  result_recorded: 65,
  work_links_changed: 66,
  works_changed: 67,
  rights_changed: 68,
} as const satisfies Indexes<EventType>;

/** These answer with the bytes that their `string` holds in base64, under no tag. */
export const RAW_REPLY_OPERATIONS: readonly string[] = ['blob_get', 'blob_get_preview'];
