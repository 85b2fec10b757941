// What an upload or a read of a blob is, whether it comes over the WebSocket or over HTTP.
import { shortHashOf } from '../blobs/hashing.js';
import type { HeldBlob } from '../blobs/records.js';
import type { Submission } from '../blobs/upload.js';
import type { Caller } from './handlers/handlers.js';
import { confirmation, viewerOf } from './handlers/permissions.js';
import { pictureOf } from './pictures.js';
import type { Result } from './protocol/results.js';

/** Browsers give an empty type to a file that they do not know. */
const DEFAULT_MIME_TYPE = 'application/octet-stream';

/** With a work, which the session must be able to edit, only its readers may read the blob. */
export async function uploadBlob(
  caller: Caller,
  given: Omit<Submission, 'depict' | 'session'>,
  workId: number | null | undefined,
): Promise<HeldBlob> {
  const { node } = caller;
  const session = caller.session.id;
  const work = typeof workId === 'number' ? node.reader.subjectOf(workId) : null;
  const confirm = confirmation(caller, 'edit', { work_id: workId });
  confirm();
  const mimeType = given.mimeType === '' ? DEFAULT_MIME_TYPE : given.mimeType;
  const depict = /^image\//i.test(mimeType) ? pictureOf : undefined;
  const blob = await node.blobs.upload({ ...given, session, mimeType, depict, confirm });
  await node.access.attach(session, blob.hash, work, confirm);
  return blob;
}

export function obtainBlob(caller: Caller, name: string): Promise<HeldBlob> {
  const { blobs, access } = caller.node;
  return blobs.obtain(name, (hash) => access.mayReadBlob(viewerOf(caller), hash));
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
