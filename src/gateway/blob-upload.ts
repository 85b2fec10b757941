// What an upload is, whether it comes over the WebSocket or over HTTP.
import { shortHashOf } from '../blobs/hashing.js';
import type { HeldBlob } from '../blobs/records.js';
import type { Submission } from '../blobs/upload.js';
import type { Node } from '../node/node.js';
import { pictureOf } from './pictures.js';
import type { Result } from './protocol/results.js';

/** Browsers give an empty type to a file that they do not know. */
const DEFAULT_MIME_TYPE = 'application/octet-stream';

export function uploadBlob(node: Node, given: Omit<Submission, 'depict'>): Promise<HeldBlob> {
  const mimeType = given.mimeType === '' ? DEFAULT_MIME_TYPE : given.mimeType;
  const depict = /^image\//i.test(mimeType) ? pictureOf : undefined;
  return node.blobs.upload({ ...given, mimeType, depict });
}

export function metaOf(blob: HeldBlob): Result<'blob_meta'>['value'] {
  const { hash, size, mimeType, preview, image } = blob;
  return {
    content_hash: shortHashOf(hash),
    byte_size: size,
    mime_type: mimeType,
    preview_hash: preview && shortHashOf(preview.hash),
    width: image?.width ?? null,
    height: image?.height ?? null,
    full_hash: hash,
  };
}
