// Editions, and what is listed of a work.
import { z } from 'zod';
import { ENTRIES_MAX } from '../../runtime/limits.js';
import { elementIn } from './element-in.js';
import { entriesOut, source } from './element-shapes.js';
import { listOf, natural, ours, position } from './shapes.js';
import { wireAs } from './wire.js';

const tooMany = `an edition has at most ${ENTRIES_MAX} entries`;
const entries = listOf(z.tuple([position, elementIn]), ENTRIES_MAX, tooMany);

/** An edition as a client may spell it: with upstream's one key, or with `type` and `value`. */
export const editionIn = z.union(
  [
    z.literal('empty').transform(() => ''),
    z.object({ text: z.string() }).transform(({ text }) => text),
    z.object({ type: z.literal('text'), value: z.string() }).transform(({ value }) => value),
    z.object({ type: z.literal('empty') }).transform(() => ''),
    z.object({ entries }).transform((given) => given.entries),
    z.object({ type: z.literal('entries'), value: entries }).transform(({ value }) => value),
  ],
  { error: 'expected {"text":"..."}, {"entries":[[position, element], ...]} or "empty"' },
);

/** An edition as we send it: in both spellings at once. */
export const editionOut = z.union([
  z.object({ type: z.literal('text'), value: z.string(), text: z.string() }),
  z.object({ type: z.literal('entries'), value: entriesOut, entries: entriesOut }),
  z.object({ type: z.literal('empty'), empty: z.null() }),
]);

wireAs(
  editionOut,
  z.union([z.object({ text: z.string() }), z.object({ entries }), z.literal('empty')]),
);
wireAs(editionIn, editionOut);

export const workListEntry = z.object({
  work_id: natural,
  owner: natural.nullable(),
  revision_count: natural,
  is_grabbed: z.boolean(),
  conflict_count: ours(natural),
  title: z.string().optional(),
});

export const historyEntry = z.object({
  revision: natural,
  version: z.string(),
  parents: z.array(z.string()),
  node_id: z.string(),
  author: natural,
  time: natural,
  contested: z.boolean().optional(),
});

export const conflictEntry = z.object({
  conflict_id: natural,
  start: natural,
  end: natural,
  alternatives: z.array(
    z.object({
      text: z.string(),
      node_id: z.string(),
      author: natural,
      /** Those that are not text, by their offsets in it. */
      elements: entriesOut.optional(),
    }),
  ),
});

export const attributionEntry = z.object({
  start: natural,
  end: natural,
  node_id: z.string(),
  author: natural,
  revision: natural,
  source: source.optional(),
});

export const snapshot = z.object({
  version: z.string(),
  text: z.string(),
  elements: entriesOut,
  revision_count: natural,
  is_archived: z.boolean(),
});

export const workStatus = z.object({
  owner: natural,
  read_club: natural,
  edit_club: natural,
  can_revise: z.boolean(),
  grab: z.object({ node_id: z.string(), author: natural, is_own: z.boolean() }).nullable(),
});

export const mergePreview = z.object({
  text: z.string(),
  conflicts: z.array(z.object({ start: natural, end: natural, alternatives: z.array(z.string()) })),
});
