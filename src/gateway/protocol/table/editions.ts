import { z } from 'zod';
import { elementIn } from '../element-in.js';
import { nothing, onRegion, onWork, type Operation } from '../operation.js';
import { natural, position } from '../shapes.js';
import { editionIn } from '../work-shapes.js';

const onId = z.object({ be_id: natural });
const flag = z.boolean().nullish();
const flags = z
  .object({ ignore_total_ordering: flag, ignore_array_ordering: flag, separate_owners: flag })
  .nullish();

export const EDITION_OPERATIONS = {
  server_get_by_be_id: {
    opcode: 0x0102,
    permission: 'read',
    payload: onId,
    results: ['range_element'],
    about: 'The `Work` or `Edition` element for an id, or `null`.',
  },
  edition_store: {
    opcode: 0x0401,
    permission: 'create',
    payload: z.object({ edition: editionIn }),
    results: ['id'],
    about: 'Keeps an edition that never changes, under a fresh id.',
  },
  edition_get: {
    opcode: 0x0402,
    permission: 'read',
    payload: onId,
    results: ['edition', 'void'],
    about: "A stored edition or a work's current one; `void` for an unknown id.",
  },
  edition_retrieve: {
    opcode: 0x0c01,
    permission: 'read',
    payload: onRegion.extend({ flags }),
    results: ['bundle_results'],
    about: 'A region as bundles. One that was quoted has a `source`. The flags have no effect.',
  },
  ordered_bundles: {
    opcode: 0x0f03,
    permission: 'read',
    payload: onRegion,
    results: ['ordered_bundles_result'],
    about: 'The same bundles.',
  },
  edition_rebind: {
    opcode: 0x0b04,
    permission: 'edit',
    payload: onWork.extend({ position, new_edition: editionIn }),
    results: ['edition'],
    about: "Puts the new edition's element at that position in a new revision. Needs the grab.",
  },
  positions_of: {
    opcode: 0x0e04,
    permission: 'read',
    payload: onWork.extend({ element: elementIn }),
    results: ['positions_of_result'],
    about: 'Where an element stands.',
  },
  label_create: {
    opcode: 0x0b01,
    permission: 'read',
    payload: nothing,
    results: ['label_info'],
    about: 'A random number below 2^53, to put in `Label` elements.',
  },
  label_get_positions: {
    opcode: 0x0b02,
    permission: 'read',
    payload: onWork.extend({ label_id: natural }),
    results: ['label_positions'],
    about: 'Where elements have that label, at any depth.',
  },
} as const satisfies Record<string, Operation>;
