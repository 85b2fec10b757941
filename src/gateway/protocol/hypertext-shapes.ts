// The shapes of links, shared text and recorders.
import { z } from 'zod';
import { elementOut, regionOut } from './element-shapes.js';
import { natural, ours, position } from './shapes.js';

export const pathStep = z.object({
  type: z.enum(['text', 'label', 'other']),
  text: z.string().optional(),
  label_id: natural.optional(),
});

const refFields = {
  kind: z.enum(['single', 'multi']),
  work_context: natural.nullable(),
  original_context: natural.nullable(),
  excerpt: z.string().optional(),
  path_context: z.array(pathStep).optional(),
  /** Where the passage now lies. The rest is as it was when the end was set. */
  start: ours(natural.optional()),
  end: ours(natural.optional()),
  deleted: ours(z.boolean().optional()),
  revision: ours(natural.optional()),
  version: ours(z.string().optional()),
  original_start: ours(natural.optional()),
  original_end: ours(natural.optional()),
};

/** `alternatives` are what concurrent updates made of the same end. */
export const refOut = z.object({
  ...refFields,
  alternatives: ours(z.array(z.object(refFields)).optional()),
});

export const link = z.object({
  link_id: natural,
  origin: natural,
  destination: natural,
  origin_ref: refOut.nullable(),
  destination_ref: refOut.nullable(),
});

export const transcluder = z.object({
  element_type: z.enum(['work', 'edition']),
  element_id: natural,
  is_direct: z.boolean(),
});

export const textTranscluder = z.object({
  work_id: natural,
  owner: natural.nullable(),
  revision_count: natural,
  matches: z.array(z.object({ start: position, end: position })),
  first_work_id: ours(natural),
});

export const sharedRegion = z.object({
  work_id: natural,
  start_a: position,
  end_a: position,
  start_b: position,
  end_b: position,
  text: z.string(),
  first_work_id: ours(natural),
});

export const reference = z.object({
  work_id: natural,
  title: z.string(),
  shared_length: natural,
  first_work_id: natural,
});

export const sharingRecord = z.object({
  org_id: z.string(),
  org_slug: z.string().nullable(),
  collection: z.string(),
  record_id: z.string(),
  shared_length: natural,
});

export const storageCost = z.object({
  total_bytes: natural,
  unique_bytes: natural,
  shared_bytes: natural,
  share_count: natural,
  billed_bytes: natural,
  method: z.enum(['totalshared', 'omitshared', 'prorateshared']),
});

export const endorsement = z.tuple([natural, natural]);

export const recorder = z.object({
  id: natural,
  kind: z.enum(['transcluders', 'works']),
  direct_only: z.boolean(),
  result_count: natural,
  is_extinct: z.boolean(),
  reference_count: natural,
  created_at: natural,
  work_id: ours(natural.nullable()),
  region: ours(regionOut.nullable()),
  authority_clubs: ours(z.array(natural).nullable()),
  endorsement_filter: ours(z.array(natural).nullable()),
  endorsements: ours(z.array(endorsement).nullable()),
});

export const recorded = z.object({
  number: natural,
  element: elementOut,
  source_work_id: natural.nullable(),
  source_edition_id: natural.nullable(),
  is_direct: z.boolean(),
  timestamp: natural,
});

export const health = z.object({
  operation_count: natural,
  active_recorders: natural,
  total_recorded: natural,
  blob_count: natural,
  link_count: natural,
  uptime_secs: natural,
});
