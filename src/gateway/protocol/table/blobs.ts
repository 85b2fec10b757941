import { z } from 'zod';
import { imageOpsIn } from '../element-shapes.js';
import { nothing, type Operation } from '../operation.js';
import { natural } from '../shapes.js';

const onBlob = z.object({ content_hash: z.string() });

export const BLOB_OPERATIONS = {
  blob_upload: {
    opcode: 0x0901,
    permission: 'create',
    payload: z.object({ data: z.string(), mime_type: z.string(), work_id: natural.nullish() }),
    results: ['blob_meta'],
    about:
      "`data` is standard base64, with padding. With `work_id`, only that work's readers may read it. A repeat keeps the first MIME type. Bad base64, a [blob](blobs.md) over `max-blob-size` and one that is taken down are `invalid_argument`",
  },
  blob_get: {
    opcode: 0x0902,
    permission: 'read',
    payload: onBlob,
    results: ['string'],
    about:
      'The bytes, in base64. Every operation takes the short or the full hash, and waits up to 10 seconds for a blob that this node has yet to fetch',
  },
  blob_get_preview: {
    opcode: 0x0903,
    permission: 'read',
    payload: onBlob,
    results: ['string', 'void'],
    about: 'A small WebP image in base64, or `void` if the blob has none',
  },
  blob_exists: {
    opcode: 0x0904,
    permission: 'read',
    payload: onBlob,
    results: ['boolean'],
    about: 'Whether this node can serve it',
  },
  blob_info: {
    opcode: 0x0905,
    permission: 'read',
    payload: onBlob,
    results: ['blob_meta'],
    about: '`width` and `height` are `null` unless it is a PNG, JPEG, GIF or WebP image',
  },
  blob_stats: {
    opcode: 0x0906,
    permission: 'read',
    payload: nothing,
    results: ['blob_stats_info'],
    about: 'Of the blobs that this node holds, without their previews',
  },
  overlay_apply: {
    opcode: 0x0a01,
    permission: 'create',
    payload: z.object({
      base_hash: z.string(),
      ops: imageOpsIn,
      mime_type: z.string(),
      work_id: natural.nullish(),
    }),
    results: ['blob_meta'],
    about:
      'Stores a JSON recipe as a blob of type `application/x-xudanu-overlay`. No pixels change',
  },
  overlay_get: {
    opcode: 0x0a02,
    permission: 'read',
    payload: z.object({ overlay_hash: z.string() }),
    results: ['overlay_info'],
    about:
      'An unknown hash is `internal`, as upstream has it. A blob that is no recipe is `invalid_argument`',
  },
} as const satisfies Record<string, Operation>;
