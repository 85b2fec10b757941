// A document with bytes. Its data describes them, and its version names their blob.
import { isAscii } from 'node:buffer';
import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { isMimeType } from '../../blobs/announcement.js';
import { decodeData, fieldOf, type JsonObject } from '../../content/records/data.js';
import type { Version } from '../../content/records/record.js';
import { decode } from '../../importing/decoding.js';
import type { Content } from '../../node/publishing/record-editor.js';
import { NO_SESSION } from '../../node/scribe.js';
import type { StoredRecord } from '../../node/stored-record.js';
import { BLOB_CHUNK_BYTES } from '../../runtime/limits.js';
import { streamOf } from '../http/replies.js';
import type { Call } from './call.js';
import { badRequest, found } from './errors.js';
import { withFile } from './multipart.js';
import { Bytes } from './route.js';
import type { Locate, Writing, Written } from './writing.js';

const DEFAULT_MIME_TYPE = 'application/octet-stream';
const FILENAME_LENGTH_MAX = 255;

/** An uploaded page gets an origin of its own and runs no script. It may load its styles and images. */
const CONFINEMENT = [
  'sandbox',
  "default-src 'none'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "font-src 'self' data:",
  "media-src 'self'",
].join('; ');

/** `existing` gives the document that the file is for, if there is one. */
export function upload(
  call: Call,
  writing: Writing,
  locate: Locate,
  existing: () => StoredRecord | undefined,
): Promise<Written> {
  const { blobs, federation } = call.node;
  return withFile(call.request, federation.policy['max-blob-size'], async (file) => {
    const { filename } = file;
    if (filename.length > FILENAME_LENGTH_MAX) throw longFilename();
    const mimeType = isMimeType(file.mimeType) ? file.mimeType : DEFAULT_MIME_TYPE;
    const digest = createHash('sha256');
    let size = 0;
    async function* measured(): AsyncIterable<Uint8Array> {
      for await (const part of file.parts) {
        digest.update(part);
        size += part.length;
        yield part;
      }
    }
    const dataFor = (stored: StoredRecord | undefined): JsonObject => {
      const sha256 = digest.copy().digest('hex');
      return { ...assetDataOf(stored), _binary: true, filename, mimeType, size, sha256 };
    };
    const confirm = (): void => writing.rehearse(existing(), { data: dataFor(existing()) });
    await locate((stored) => writing.checkVersion(stored));
    // The blob has no attachment, so no route but the record's leads to it.
    const { hash } = await blobs.upload({
      session: NO_SESSION,
      mimeType,
      parts: measured(),
      confirm,
    });
    const saved = await locate((stored) =>
      writing.save(stored, { data: dataFor(stored), blob: hash }),
    );
    return { ...saved, naturalKey: undefined };
  });
}

/** JSON that is written to an asset keeps its bytes, and what is known of them. */
export function keepingBytes(stored: StoredRecord | undefined, given: JsonObject): Content {
  const before = assetDataOf(stored);
  if (before === undefined) return { data: given };
  const kept = (field: string): JsonObject => ({ [field]: fieldOf(before, field) ?? null });
  const data = { ...kept('filename'), ...kept('mimeType'), ...given };
  const { filename, mimeType } = data;
  if (typeof filename !== 'string' || filename.length > FILENAME_LENGTH_MAX) throw longFilename();
  if (typeof mimeType !== 'string' || !isMimeType(mimeType))
    throw badRequest('mimeType must be a MIME type');
  const blob = stored?.record.current?.blob;
  return { data: { ...data, _binary: true, ...kept('size'), ...kept('sha256') }, blob };
}

export async function bytesOf(call: Call, version: Pick<Version, 'blob' | 'data'>): Promise<Bytes> {
  const { blobs } = call.node;
  const blob = await blobs.obtain(found(version.blob));
  const { filename, mimeType: type } = decodeData(version.data);
  const mimeType = typeof type === 'string' && isMimeType(type) ? type : DEFAULT_MIME_TYPE;
  call.headers['content-security-policy'] = CONFINEMENT;
  call.headers['content-disposition'] = dispositionOf(typeof filename === 'string' ? filename : '');
  const read = (start: number, end: number): Readable => streamOf(blobs.read(blob, start, end));
  const tag = createHash('sha256').update(blob.hash).update(version.data).digest('hex');
  const isText =
    /^text\/[^;]*$/i.test(mimeType) &&
    needsUtf8(blobs.read(blob, 0, Math.min(blob.size, BLOB_CHUNK_BYTES)));
  return new Bytes({
    mimeType: isText ? `${mimeType}; charset=utf-8` : mimeType,
    size: blob.size,
    tag,
    read,
  });
}

/** Unless it is told, a browser reads UTF-8 as a legacy code page. Any other text is left to say for itself. */
function needsUtf8([start]: Iterable<Uint8Array>): boolean {
  return start !== undefined && !isAscii(start) && decode(start, 'utf-8', true) !== undefined;
}

function assetDataOf(stored: StoredRecord | undefined): JsonObject | undefined {
  const current = stored?.record.current;
  return current?.blob === undefined ? undefined : decodeData(current.data);
}

/** RFC 6266: a plain name for old clients, and the true one percent-encoded. */
function dispositionOf(given: string): string {
  const filename = Buffer.from(given.slice(0, FILENAME_LENGTH_MAX)).toString();
  const plain = filename.replace(/[^ -~]|["\\%]/gu, '_');
  if (plain === filename) return `inline; filename="${plain}"`;
  const escape = (character: string): string => `%${character.charCodeAt(0).toString(16)}`;
  const encoded = encodeURIComponent(filename).replace(/['()*]/g, escape);
  return `inline; filename="${plain}"; filename*=UTF-8''${encoded}`;
}

function longFilename(): Error {
  return badRequest(`filename must be text of at most ${FILENAME_LENGTH_MAX} characters`);
}
