// What nodes say to each other. docs/formats.md describes the exchange.
import { type BlockRef, readBlockRef, writeBlockRef } from '../ledger/block.js';
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';

export const PROTOCOL_VERSION = 1;
export const REFS_PER_MESSAGE_MAX = 16_384;
const REASON_BYTES_MAX = 512;

/**
 * How much the sender of a pull has already been asked about what it holds. At `Final` it is served
 * whatever remains in doubt.
 */
export const Round = { First: 0, AfterTips: 1, Final: 2 } as const;

export type Message =
  /** Opens a link, from each side that admits the other. */
  | { readonly type: 'hello'; readonly version: number }
  | { readonly type: 'refusal'; readonly reason: string }
  | { readonly type: 'heads'; readonly refs: readonly BlockRef[] }
  /** New blocks, unasked. The receiver may drop them, and pull them later. */
  | { readonly type: 'push'; readonly pack: Uint8Array }
  /** Asks for the next blocks beyond these and their ancestors. A probe or a page answers it. */
  | { readonly type: 'pull'; readonly round: number; readonly refs: readonly BlockRef[] }
  /** Asks which of these blocks the puller holds. Its next pull answers. */
  | { readonly type: 'probe'; readonly refs: readonly BlockRef[] }
  /** `pack` is empty if the puller lacks nothing. */
  | { readonly type: 'page'; readonly more: boolean; readonly pack: Uint8Array }
  | { readonly type: 'bulletin'; readonly bulletin: Uint8Array };

const TYPES = ['hello', 'refusal', 'heads', 'push', 'pull', 'probe', 'page', 'bulletin'] as const;

export function encodeMessage(message: Message): Uint8Array {
  const out = new ByteWriter().byte(TYPES.indexOf(message.type));
  switch (message.type) {
    case 'hello':
      return out.uint(message.version).view();
    case 'refusal':
      return out.text(message.reason).view();
    case 'heads':
    case 'probe':
      return writeRefs(out, message.refs).view();
    case 'push':
      return out.raw(message.pack).view();
    case 'pull':
      return writeRefs(out.uint(message.round), message.refs).view();
    case 'page':
      return out.flag(message.more).raw(message.pack).view();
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
    case 'refusal':
      return { type, reason: input.text(REASON_BYTES_MAX) };
    case 'heads':
    case 'probe':
      return { type, refs: readRefs(input) };
    case 'push':
      return { type, pack: input.rest() };
    case 'pull':
      return { type, round: input.uint(Round.Final), refs: readRefs(input) };
    case 'page':
      return { type, more: input.flag(), pack: input.rest() };
    case 'bulletin':
      return { type, bulletin: input.rest() };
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
