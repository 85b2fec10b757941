// What nodes say to each other. docs/formats.md describes the exchange.
import { type BlockRef, readBlockRef, writeBlockRef } from '../ledger/block.js';
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import { LOBBY_MESSAGE_BYTES_MAX } from '../runtime/limits.js';
import {
  BLOB_MESSAGE_TYPES,
  type BlobMessage,
  isBlobMessage,
  readBlobMessage,
  writeBlobMessage,
} from './blob-messages.js';

export const PROTOCOL_VERSION = 1;
export const REFS_PER_MESSAGE_MAX = 16_384;

/**
 * How much the sender of a pull has already been asked about what it holds. At `Final` it is served
 * whatever remains in doubt.
 */
export const Round = { First: 0, AfterTips: 1, Final: 2 } as const;

/** Asks for the next blocks beyond these and their ancestors. A probe or a page answers it. */
export interface Pull {
  readonly type: 'pull';
  readonly round: number;
  readonly refs: readonly BlockRef[];
  /** The puller refused the last page, so the server must not count it as delivered. */
  readonly afresh: boolean;
}

export interface Page {
  readonly type: 'page';
  readonly more: boolean;
  /** The last decision that the server had applied. */
  readonly slot: number;
  /** Empty if the puller lacks nothing. */
  readonly pack: Uint8Array;
}

export type Message =
  /** Opens a link, from each side. */
  | { readonly type: 'hello'; readonly version: number }
  /** JSON about finding and joining a federation, or about ordering its log. Anyone may send it. */
  | { readonly type: 'lobby' | 'consensus'; readonly text: string }
  /** The sender takes the receiver for a fellow member. The rest flow once both have said so. */
  | { readonly type: 'trust'; readonly federation: Hash }
  | { readonly type: 'heads'; readonly refs: readonly BlockRef[] }
  /** New blocks, unasked. The receiver may drop them, and pull them later. */
  | { readonly type: 'push'; readonly pack: Uint8Array }
  | Pull
  /** Asks which of these blocks the puller holds. Its next pull answers. */
  | { readonly type: 'probe'; readonly refs: readonly BlockRef[] }
  | Page
  /** Asks which of these blocks the receiver holds, and answers that. */
  | { readonly type: 'query' | 'receipt'; readonly refs: readonly BlockRef[] }
  | { readonly type: 'bulletin'; readonly bulletin: Uint8Array }
  | BlobMessage;

const TYPES = [
  'hello',
  'lobby',
  'consensus',
  'trust',
  'heads',
  'push',
  'pull',
  'probe',
  'page',
  'bulletin',
  'query',
  'receipt',
  ...BLOB_MESSAGE_TYPES,
] as const;

export function encodeMessage(message: Message): Uint8Array {
  const out = new ByteWriter().byte(TYPES.indexOf(message.type));
  if (isBlobMessage(message)) return writeBlobMessage(out, message).view();
  switch (message.type) {
    case 'hello':
      return out.uint(message.version).view();
    case 'lobby':
    case 'consensus':
      return out.text(message.text).view();
    case 'trust':
      return out.hex(message.federation).view();
    case 'heads':
    case 'probe':
    case 'query':
    case 'receipt':
      return writeRefs(out, message.refs).view();
    case 'push':
      return out.raw(message.pack).view();
    case 'pull':
      return writeRefs(out.uint(message.round).flag(message.afresh), message.refs).view();
    case 'page':
      return out.flag(message.more).uint(message.slot).raw(message.pack).view();
    case 'bulletin':
      return out.raw(message.bulletin).view();
  }
}

export function decodeMessage(bytes: Uint8Array): Message {
  const input = new ByteReader(bytes);
  const message = readMessage(input);
  // A later version may add to its hello, and should still be told why it is refused.
  if (message.type !== 'hello') input.end();
  return message;
}

function readMessage(input: ByteReader): Message {
  const type = TYPES.at(input.byte());
  switch (type) {
    case 'hello':
      return { type, version: input.uint() };
    case 'lobby':
    case 'consensus':
      return { type, text: input.text(LOBBY_MESSAGE_BYTES_MAX) };
    case 'trust':
      return { type, federation: input.hex(HASH_BYTES) };
    case 'heads':
    case 'probe':
    case 'query':
    case 'receipt':
      return { type, refs: readRefs(input) };
    case 'push':
      return { type, pack: input.rest() };
    case 'pull':
      return { type, round: input.uint(Round.Final), afresh: input.flag(), refs: readRefs(input) };
    case 'page':
      return { type, more: input.flag(), slot: input.uint(), pack: input.rest() };
    case 'bulletin':
      return { type, bulletin: input.rest() };
    case 'blob-query':
    case 'blob-holdings':
    case 'chunk-request':
    case 'chunk':
      return readBlobMessage(input, type);
    case undefined:
      throw new DecodeError('its type is unknown');
  }
}

function writeRefs(out: ByteWriter, refs: readonly BlockRef[]): ByteWriter {
  return out.list(refs.slice(0, REFS_PER_MESSAGE_MAX), (ref) => writeBlockRef(out, ref));
}

function readRefs(input: ByteReader): BlockRef[] {
  return input.list(() => readBlockRef(input), REFS_PER_MESSAGE_MAX);
}
