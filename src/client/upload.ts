import { type ReadonlySignal, signal } from '@preact/signals-core';
import type { Connection } from './connection.js';
import { asError, type ErrorCode, XudanuError } from './errors.js';
import type { ValueOf } from './operations.js';

const PART_BYTES = 256 * 1024;
const CREATED = 201;
const CODES: Readonly<Record<number, ErrorCode>> = {
  401: 'not_authorized',
  403: 'not_authorized',
  404: 'work_not_found',
  500: 'internal',
  503: 'server_shutting_down',
  507: 'internal',
};

export type BlobInfo = ValueOf<'blob_upload'>;

export interface Upload {
  /** From 0 to 1. */
  readonly progress: ReadonlySignal<number>;
  readonly done: Promise<BlobInfo>;
  /** `done` then rejects, with `closed`. */
  cancel(): void;
}

interface Put {
  readonly url: string;
  readonly blob: Blob;
  readonly signal: AbortSignal;
  readonly sent: (bytes: number) => void;
}

interface Answer {
  readonly status: number;
  readonly text: string;
}

interface Xhr {
  readonly upload: { onprogress: ((event: { readonly loaded: number }) => void) | null };
  readonly status: number;
  readonly responseText: string;
  onload: (() => void) | null;
  onloadend: (() => void) | null;
  open(method: string, url: string): void;
  send(body: Blob): void;
  abort(): void;
}

/** Blobs are named by their bytes, so one that is cut off is just sent again. */
export function upload(
  connection: Connection,
  blob: Blob,
  urlAt: (gateway: string) => string,
): Upload {
  const progress = signal(0);
  const cancelling = new AbortController();
  const { XMLHttpRequest } = globalThis as { XMLHttpRequest?: new () => Xhr };
  const done = connection.persist(async (socket) => {
    const sent = (bytes: number): void => void (progress.value = Math.min(bytes / blob.size, 1));
    const put = { url: urlAt(socket.url), blob, signal: cancelling.signal, sent };
    const { status, text } = await (
      XMLHttpRequest ? putByXhr(new XMLHttpRequest(), put) : putByFetch(put)
    ).catch(async (error: unknown) => {
      if (cancelling.signal.aborted) throw new XudanuError('closed', 'the upload was cancelled');
      // If the node is gone, this waits until the connection knows it.
      await socket.call('admin_is_accepting_connections');
      throw new XudanuError('connection_lost', `the upload was cut off: ${asError(error).message}`);
    });
    if (status !== CREATED)
      throw new XudanuError(
        CODES[status] ?? 'invalid_argument',
        messageIn(text) ?? `the upload got status ${status}`,
      );
    progress.value = 1;
    return JSON.parse(text) as BlobInfo;
  });
  return { progress, done, cancel: () => cancelling.abort() };
}

/** A browser's `fetch` tells nothing of an upload's progress. */
function putByXhr(xhr: Xhr, { url, blob, signal, sent }: Put): Promise<Answer> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    signal.addEventListener('abort', () => xhr.abort());
    xhr.upload.onprogress = ({ loaded }) => sent(loaded);
    xhr.onload = () => resolve({ status: xhr.status, text: xhr.responseText });
    xhr.onloadend = () => reject(new Error('the node did not answer'));
    xhr.open('PUT', url);
    xhr.send(blob);
  });
}

async function putByFetch({ url, blob, signal, sent }: Put): Promise<Answer> {
  async function* parts(): AsyncIterable<Uint8Array> {
    for (let start = 0; start < blob.size; start += PART_BYTES) {
      yield new Uint8Array(await blob.slice(start, start + PART_BYTES).arrayBuffer());
      sent(start + PART_BYTES);
    }
  }
  const headers = { 'content-type': blob.type || 'application/octet-stream' };
  const streaming: object = { body: parts(), duplex: 'half' };
  const response = await fetch(url, { method: 'PUT', headers, signal, ...streaming });
  return { status: response.status, text: await response.text() };
}

/** A proxy's refusal is no JSON. */
function messageIn(text: string): string | undefined {
  try {
    return (JSON.parse(text) as { message?: string }).message;
  } catch {
    return undefined;
  }
}
