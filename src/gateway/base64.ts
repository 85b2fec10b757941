// Base64 in slices, so that a large blob leaves turns of the event loop to other clients.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LARGE_FRAME_BYTES, MiB } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';

/** A multiple of four. */
const SLICE_LENGTH = 2 * MiB;

/** It checks the whole text before it gives any of it, so that bad base64 stores nothing. */
export async function* decodeBase64(text: string): AsyncIterable<Uint8Array> {
  const parts: Buffer[] = [];
  for (let at = 0; at < text.length; at += SLICE_LENGTH) {
    if (at > 0) await nextTurn();
    const slice = text.slice(at, at + SLICE_LENGTH);
    const part = Buffer.from(slice, 'base64');
    // Node skips what is not base64, so only encoding it again shows that all was.
    const isPaddedEarly = slice.endsWith('=') && at + SLICE_LENGTH < text.length;
    if (isPaddedEarly || part.toString('base64') !== slice) {
      throw new Refusal('invalid_argument', 'data: expected standard base64, with its padding');
    }
    parts.push(part);
  }
  yield* parts;
}

/** How many bytes the text holds, if it is base64. */
export function decodedLengthOf(text: string): number {
  return Buffer.byteLength(text, 'base64');
}

let lastEncoding: Promise<unknown> = Promise.resolve();

/** Large texts are built one at a time, or many readers of one blob would fill the heap together. */
export function encodeBase64(parts: Iterable<Uint8Array>, size = 0): Promise<string> {
  if (size <= LARGE_FRAME_BYTES) return encodeInTurns(parts);
  const encoding = lastEncoding.then(() => nextTurn()).then(() => encodeInTurns(parts));
  lastEncoding = encoding.then(
    () => undefined,
    () => undefined,
  );
  return encoding;
}

async function encodeInTurns(parts: Iterable<Uint8Array>): Promise<string> {
  let text = '';
  let rest = Buffer.alloc(0);
  for (const part of parts) {
    if (text !== '') await nextTurn();
    const bytes = Buffer.concat([rest, part]);
    const end = bytes.length - (bytes.length % 3);
    text += bytes.toString('base64', 0, end);
    rest = bytes.subarray(end);
  }
  return text + rest.toString('base64');
}
