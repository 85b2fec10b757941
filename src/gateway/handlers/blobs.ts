import { checkMimeType } from '../../blobs/announcement.js';
import { shortHashOf } from '../../blobs/hashing.js';
import type { HeldBlob } from '../../blobs/records.js';
import { Refusal } from '../../runtime/refusal.js';
import { decodeBase64, decodedLengthOf, encodeBase64 } from '../base64.js';
import { metaOf, obtainBlob, uploadBlob } from '../blob-upload.js';
import {
  decodeRecipe,
  encodeRecipe,
  RECIPE_BYTES_MAX,
  RECIPE_MIME_TYPE,
} from '../overlay-recipe.js';
import { ProtocolError } from '../protocol/errors.js';
import type { Result } from '../protocol/results.js';
import type { HandlersFor } from './handlers.js';
import { VOID } from './results.js';

function meta(blob: HeldBlob): Result<'blob_meta'> {
  return { type: 'blob_meta', value: metaOf(blob) };
}

function isNotFound(error: unknown): error is Refusal {
  return error instanceof Refusal && error.code === 'not_found';
}

export const blobHandlers: HandlersFor<'blob_' | 'overlay_'> = {
  async blob_upload(caller, { data, mime_type, work_id }) {
    const content = { parts: decodeBase64(data), size: decodedLengthOf(data) };
    return meta(await uploadBlob(caller, { mimeType: mime_type, ...content }, work_id));
  },

  async blob_get(caller, { content_hash }) {
    const { blobs } = caller.node;
    const blob = await obtainBlob(caller, content_hash);
    return { type: 'string', value: await encodeBase64(blobs.read(blob), blob.size) };
  },

  async blob_get_preview(caller, { content_hash }) {
    const { blobs } = caller.node;
    const preview = blobs.previewOf(await obtainBlob(caller, content_hash));
    if (preview === undefined) return VOID;
    return { type: 'string', value: await encodeBase64([preview.bytes]) };
  },

  async blob_exists(caller, { content_hash }) {
    try {
      await obtainBlob(caller, content_hash);
      return { type: 'boolean', value: true };
    } catch (error) {
      if (isNotFound(error)) return { type: 'boolean', value: false };
      throw error;
    }
  },

  blob_info: async (caller, { content_hash }) => meta(await obtainBlob(caller, content_hash)),

  blob_stats({ node }) {
    const { count, bytes } = node.blobs.totals;
    return { type: 'blob_stats_info', value: { total_blobs: count, total_bytes: bytes } };
  },

  async overlay_apply(caller, { base_hash, ops, mime_type, work_id }) {
    checkMimeType(mime_type);
    const base = await obtainBlob(caller, base_hash);
    const parts = [encodeRecipe({ base_hash: base.hash, operations: ops, mime_type })];
    return meta(await uploadBlob(caller, { mimeType: RECIPE_MIME_TYPE, parts }, work_id));
  },

  async overlay_get(caller, { overlay_hash }) {
    const { blobs } = caller.node;
    const blob = await obtainBlob(caller, overlay_hash).catch((error: unknown) => {
      throw isNotFound(error) ? new ProtocolError('internal', error.message) : error;
    });
    const shortHash = shortHashOf(blob.hash);
    const recipe = blob.size <= RECIPE_BYTES_MAX ? decodeRecipe([...blobs.read(blob)]) : undefined;
    if (recipe === undefined)
      throw new Refusal('invalid_argument', `blob ${shortHash} is no overlay`);
    const value = { overlay_hash: shortHash, ...recipe, base_hash: shortHashOf(recipe.base_hash) };
    return { type: 'overlay_info', value };
  },
};
