// An overlay is a blob that holds a recipe: another blob, and what a client should do to its image.
import { z } from 'zod';
import { isMimeType } from '../blobs/announcement.js';
import { imageOp } from '../content/element.js';
import { IMAGE_OPS_MAX, KiB } from '../runtime/limits.js';
import { listOf } from '../runtime/lists.js';

export const RECIPE_MIME_TYPE = 'application/x-xudanu-overlay';
/** Well over the longest that can be written. */
export const RECIPE_BYTES_MAX = 64 * KiB;

const recipe = z.object({
  base_hash: z.string().regex(/^[0-9a-f]{64}$/),
  operations: listOf(imageOp, IMAGE_OPS_MAX),
  mime_type: z.string().refine(isMimeType),
});

export type Recipe = z.output<typeof recipe>;

export function encodeRecipe({ base_hash, operations, mime_type }: Recipe): Uint8Array {
  return Buffer.from(JSON.stringify({ base_hash, operations, mime_type }));
}

/** Anyone can upload anything under the recipes' type, so only the bytes tell. */
export function decodeRecipe(parts: readonly Uint8Array[]): Recipe | undefined {
  try {
    return recipe.parse(JSON.parse(Buffer.concat(parts).toString()));
  } catch {
    return undefined;
  }
}
