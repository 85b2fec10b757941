import { Readable } from 'node:stream';
import { Busboy, type BusboyInstance } from '@fastify/busboy';
import { MiB } from '../../runtime/limits.js';
import { messageOf } from '../../runtime/log.js';
import { mimeTypeOf, partsOf } from './body.js';
import { badRequest, RestError } from './errors.js';
import type { RestRequest } from './exchange.js';

const PART_NAME = 'file';
const PARTS_MAX = 100;
/** For the form's other parts, and the headers of all. */
const FORM_BYTES_MAX = 1 * MiB;

export interface FilePart {
  readonly filename: string;
  readonly mimeType: string;
  /** They end only once the whole form has been read, and found sound. */
  readonly parts: AsyncIterable<Uint8Array>;
}

type FileEvent = [
  name: string,
  file: Readable,
  filename: string | undefined,
  encoding: string,
  type: string,
];

export function isMultipart(request: RestRequest): boolean {
  return mimeTypeOf(request)?.essence === 'multipart/form-data';
}

/** Gives a task the first part that is named `file`, as it arrives. */
export async function withFile<Result>(
  request: RestRequest,
  sizeMax: number,
  task: (file: FilePart) => Promise<Result>,
): Promise<Result> {
  const form = formFor(request);
  const source = Readable.from(partsOf(request, sizeMax + FORM_BYTES_MAX), { objectMode: false });
  let file: Readable | undefined;
  let fail: (error: Error) => void = () => undefined;
  const ended = new Promise<void>((resolve, reject) => {
    fail = (error) => {
      const refusal = error instanceof RestError ? error : malformed(error);
      reject(refusal);
      file?.destroy(refusal);
    };
    form.on('finish', resolve).on('error', fail);
    source.on('error', fail);
  });
  const started = new Promise<FilePart>((resolve) => {
    form.on('file', (...[, stream, filename = PART_NAME, , mimeType]: FileEvent) => {
      stream.on('error', fail);
      if (file !== undefined) stream.resume();
      else resolve({ filename, mimeType, parts: until((file = stream), ended) });
    });
  });
  source.pipe(form);
  try {
    const part = await Promise.race([started, ended]);
    if (part === undefined) throw badRequest(`${PART_NAME} is required`);
    return await task(part);
  } finally {
    source.unpipe(form).destroy();
  }
}

function formFor({ headers }: RestRequest): BusboyInstance {
  try {
    return new Busboy({
      headers: { 'content-type': headers['content-type'] ?? '' },
      isPartAFile: (name) => name === PART_NAME,
      limits: { parts: PARTS_MAX, fields: 0 },
    });
  } catch (error) {
    throw malformed(error);
  }
}

async function* until(file: Readable, ended: Promise<void>): AsyncIterable<Uint8Array> {
  try {
    yield* file as AsyncIterable<Uint8Array>;
  } catch {
    // The form has failed too, and says why.
  }
  await ended;
}

function malformed(error: unknown): RestError {
  return new RestError(400, 'Invalid multipart body', { details: messageOf(error) });
}
