import { yamux } from '@chainsafe/libp2p-yamux';
import type { MessageStream, StreamMuxer, StreamMuxerFactory } from '@libp2p/interface';
import {
  ROUND_TRIP_PROBE_MS,
  STREAMS_PER_CONNECTION_MAX,
  UNSENT_BYTES_MAX,
  WINDOW_BYTES_MAX,
} from './limits.js';
import { readLengthsQuickly } from './record-lengths.js';
import { gatherWindowUpdates } from './window-updates.js';

const HEADER_BYTES = 12;
const TYPE_OFFSET = 1;
const LENGTH_OFFSET = 8;
const TYPE_DATA = 0;

/**
 * Yamux with bounded memory. Left alone, it buffers a frame of up to 4 GiB before checking it
 * against the window, and queues any number of replies for a peer that does not read.
 */
export function boundedYamux(): StreamMuxerFactory {
  const factory = yamux({
    enableKeepAlive: true,
    keepAliveInterval: ROUND_TRIP_PROBE_MS,
    maxInboundStreams: STREAMS_PER_CONNECTION_MAX,
    maxOutboundStreams: STREAMS_PER_CONNECTION_MAX,
    streamOptions: { maxStreamWindowSize: WINDOW_BYTES_MAX },
  })();
  return {
    protocol: factory.protocol,
    createStreamMuxer(secured: MessageStream): StreamMuxer {
      // A muxer made too late to hear of the close would never stop its ping timer.
      if (secured.status !== 'open') throw new Error('the connection closed during its handshake');
      secured.maxWriteBufferLength = UNSENT_BYTES_MAX;
      gatherWindowUpdates(secured);
      readLengthsQuickly(secured);
      const frames = new FrameWatch();
      secured.addEventListener('message', ({ data }) => {
        for (const chunk of data instanceof Uint8Array ? [data] : data) {
          if (!frames.accepts(chunk)) secured.abort(new Error('a Yamux frame is over the window'));
        }
      });
      return factory.createStreamMuxer(secured);
    },
  };
}

/** Follows the frame headers in a Yamux byte stream. */
class FrameWatch {
  readonly #header = Buffer.alloc(HEADER_BYTES);
  #headerBytes = 0;
  #bodyBytesLeft = 0;

  accepts(chunk: Uint8Array): boolean {
    let offset = 0;
    while (offset < chunk.length) {
      const skipped = Math.min(this.#bodyBytesLeft, chunk.length - offset);
      this.#bodyBytesLeft -= skipped;
      offset += skipped;

      const part = chunk.subarray(offset, offset + HEADER_BYTES - this.#headerBytes);
      this.#header.set(part, this.#headerBytes);
      this.#headerBytes += part.length;
      offset += part.length;
      if (this.#headerBytes < HEADER_BYTES) break;

      this.#headerBytes = 0;
      if (this.#header[TYPE_OFFSET] !== TYPE_DATA) continue;
      this.#bodyBytesLeft = this.#header.readUInt32BE(LENGTH_OFFSET);
      if (this.#bodyBytesLeft > WINDOW_BYTES_MAX) return false;
    }
    return true;
  }
}
