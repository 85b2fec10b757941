import { z } from 'zod';
import { PASSAGE_LENGTH_MAX } from '../../../runtime/limits.js';
import { onRegion, onWork, type Operation } from '../operation.js';
import { limit, natural, position, requestKey } from '../shapes.js';

const onContent = z.object({ content_be_id: natural });
const onPair = z.object({ work_a: natural, work_b: natural });
const min_length = z
  .int()
  .min(1)
  .refine((length) => length <= PASSAGE_LENGTH_MAX, {
    error: `it is at most ${PASSAGE_LENGTH_MAX}`,
    params: { isLimit: true },
  })
  .nullish();

export const SHARING_OPERATIONS = {
  work_find_refs: {
    opcode: 0x400b,
    permission: 'read',
    payload: onWork.extend({ min_length, limit }),
    results: ['refs'],
    about:
      'The works that share passages of `min_length` (50) with it, the most shared first; 100 ' +
      'unless `limit` says otherwise.',
  },
  find_text_transcluders: {
    opcode: 0x0803,
    permission: 'read',
    payload: z.object({ text: z.string(), limit, after: natural.nullish() }),
    results: ['text_transclusion_results'],
    about: 'Every place at which the text stands, by work, ascending. Matches may overlap.',
  },
  work_find_records: {
    opcode: 0x4010,
    permission: 'read',
    payload: onWork.extend({ min_length, limit }),
    results: ['records'],
    about:
      'As `work_find_refs`, among the strings of the [REST documents](rest.md#shared-text) that ' +
      'the session or the public may read.',
  },
  find_text_records: {
    opcode: 0x4011,
    permission: 'read',
    payload: z.object({ text: z.string(), limit }),
    results: ['records'],
    about: 'Those of them that have the text in a string.',
  },
  find_shared_regions: {
    opcode: 0x0804,
    permission: 'read',
    payload: onPair.extend({ filter_text: z.string().nullish(), min_length: limit, limit }),
    results: ['shared_regions'],
    about:
      'The longest run that both have, then the longest in what is left, down to `min_length` ' +
      '(2). `filter_text` keeps those that hold it. None for an unknown work.',
  },
  range_works: {
    opcode: 0x0f02,
    permission: 'read',
    payload: onRegion,
    results: ['range_works_result'],
    about:
      'The works, this one included, that have a passage or an element of the region. A range ' +
      'under 50 long must be there whole.',
  },
  range_transcluders: {
    opcode: 0x0f01,
    permission: 'read',
    payload: onRegion.extend({ direct_only: z.boolean().nullish() }),
    results: ['range_transcluders_result'],
    about:
      'The same, with stored editions. Unless `direct_only`, also whatever holds one of those ' +
      'as an element.',
  },
  find_transcluders: {
    opcode: 0x0801,
    permission: 'read',
    payload: onContent,
    results: ['transclusion_results'],
    about: 'Whatever holds that edition or work as an element, or quotes it; directly or not.',
  },
  find_works_for_content: {
    opcode: 0x0802,
    permission: 'read',
    payload: onContent,
    results: ['work_ids'],
    about: 'The works among those.',
  },
  content_shared_region: {
    opcode: 0x0e01,
    permission: 'read',
    payload: onPair.extend({ min_length }),
    results: ['shared_region_result'],
    about: 'The positions of A that lie in a run of `min_length` (1) which B has anywhere.',
  },
  content_map_shared_to: {
    opcode: 0x0e02,
    permission: 'read',
    payload: onPair,
    results: ['shared_mapping_result'],
    about: 'Every pair of positions with equal elements.',
  },
  content_map_shared_onto: {
    opcode: 0x0e03,
    permission: 'read',
    payload: onPair,
    results: ['shared_mapping_result'],
    about: 'Each position of A with the first equal one of B that is still free.',
  },
  edition_cost: {
    opcode: 0x0c02,
    permission: 'read',
    payload: onWork.extend({ method: z.string().nullish() }),
    results: ['storage_cost_result'],
    about:
      'Bytes are shared if they lie in a passage that another work or edition has. The bill ' +
      'leaves them out with `omit_shared`, and divides them with `prorate_shared`.',
  },
  work_transclude: {
    opcode: 0x400c,
    permission: 'edit',
    payload: onWork.extend({
      position: natural,
      source_work_id: natural,
      start: natural,
      end: natural,
      source_version: z.string().nullish(),
      base_version: z.string().nullish(),
      request_key: requestKey,
    }),
    results: ['humber'],
    about:
      '[Quotes](hypertext.md#quoting) a range of the source at a position, and gives the new ' +
      'revision. Needs no grab. A key needs both versions.',
  },
  transclusion_depth: {
    opcode: 0x0f04,
    permission: 'read',
    payload: onWork.extend({ position, max_depth: natural.nullish() }),
    results: ['transclusion_depth_result'],
    about: "0 where nothing stands, 1 for the work's own, and 1 more for each quoting; up to 10.",
  },
} as const satisfies Record<string, Operation>;
