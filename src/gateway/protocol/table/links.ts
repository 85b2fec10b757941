import { z } from 'zod';
import { PATH_STEPS_MAX } from '../../../runtime/limits.js';
import { pathStep } from '../hypertext-shapes.js';
import { onWork, type Operation } from '../operation.js';
import { limit, listOf, natural, requestKey } from '../shapes.js';
import { alias } from '../wire.js';

const step = pathStep.extend({ text: z.string().nullish(), label_id: natural.nullish() });

const ref = z.object({
  kind: z.enum(['single', 'multi']).nullish(),
  work_context: natural.nullish(),
  original_context: natural.nullish(),
  excerpt: z.string().nullish(),
  path_context: listOf(
    step,
    PATH_STEPS_MAX,
    `a path has at most ${PATH_STEPS_MAX} steps`,
  ).nullish(),
  start: natural.nullish(),
  end: natural.nullish(),
  version: z.string().nullish(),
});

export type RefIn = z.output<typeof ref>;

const refs = {
  origin_ref: ref.nullish(),
  destination_ref: ref.nullish(),
  dest_ref: alias(ref.nullish()),
};
const onLink = z.object({ link_id: natural });

export const LINK_OPERATIONS = {
  link_create: {
    opcode: 0x0701,
    permission: 'write',
    payload: z.object({ origin: natural, destination: natural, ...refs, request_key: requestKey }),
    results: ['id'],
    about:
      'Both ends are works. A ref with `start` and `end` marks that range of `version`, by ' +
      'default the current one, and [follows its text](hypertext.md#links).',
  },
  link_get: {
    opcode: 0x0702,
    permission: 'read',
    payload: onLink,
    results: ['link_info'],
    about: '`not_found` once it is deleted.',
  },
  link_update: {
    opcode: 0x0703,
    permission: 'write',
    payload: onLink.extend(refs),
    results: ['void'],
    about: 'Replaces each ref that is given. Its maker may, or the owner of either end.',
  },
  link_delete: {
    opcode: 0x0704,
    permission: 'write',
    payload: onLink,
    results: ['void'],
    about: 'A concurrent update keeps the link.',
  },
  link_list_for_work: {
    opcode: 0x0705,
    permission: 'read',
    payload: onWork.extend({ limit, after: natural.nullish() }),
    results: ['link_list'],
    about:
      'Those from it and those to it, with their refs, ascending by id. None for an unknown work.',
  },
} as const satisfies Record<string, Operation>;
