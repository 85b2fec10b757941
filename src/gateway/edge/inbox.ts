import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import type { Share, Transit } from './transit.js';

/** What a waiting frame costs beside its bytes. */
const FRAME_OVERHEAD_BYTES = 128;
const PING_HEADER_BYTES = 6;

export interface InboxOptions {
  readonly socket: WebSocket;
  /** The connection under `socket`. */
  readonly stream: Duplex;
  readonly transit: Transit;
  readonly changed: () => void;
  readonly drop: () => void;
}

/** The frames of one client that are arriving, waiting, or being answered. */
export class Inbox {
  /** Of the frame that is not whole yet, to within one read. `ws` does not tell. */
  arrivingBytes = 0;
  private readonly frames: Uint8Array[] = [];
  private unansweredBytes = 0;
  private readonly share: Share;
  private isClosed = false;

  constructor(private readonly options: InboxOptions) {
    const { socket, stream, changed, drop } = options;
    this.share = { drop };
    // The count goes up before `ws` reads a chunk, and is judged after.
    stream.prependListener('data', (chunk: Buffer) => (this.arrivingBytes += chunk.length));
    stream.on('data', () => {
      this.charge();
      changed();
    });
    socket.on('ping', ({ length }) => {
      this.arrivingBytes = Math.max(0, this.arrivingBytes - length - PING_HEADER_BYTES);
    });
    socket.on('message', (frame: Buffer) => {
      this.arrivingBytes = 0;
      if (this.isClosed) return;
      this.frames.push(frame);
      this.unansweredBytes += frame.length + FRAME_OVERHEAD_BYTES;
    });
  }

  get next(): Uint8Array | undefined {
    return this.frames[0];
  }

  /** Takes {@link next} out. Its bytes count until it is {@link answered}. */
  advance(): void {
    this.frames.shift();
  }

  answered(frameBytes: number): void {
    if (this.isClosed) return;
    this.unansweredBytes -= frameBytes + FRAME_OVERHEAD_BYTES;
    this.options.transit.progress(this.share, this.arrivingBytes + this.unansweredBytes);
  }

  /** Forgets the frames that wait. What arrives still counts, as long as `ws` keeps it. */
  close(): void {
    this.isClosed = true;
    this.frames.length = 0;
    this.unansweredBytes = 0;
    this.charge();
  }

  /** Throws away all that comes from now on, before `ws` can keep it. */
  discard(): void {
    this.options.stream.removeAllListeners('data').resume();
  }

  private charge(): void {
    const { transit, stream } = this.options;
    transit.hold(this.share, stream.destroyed ? 0 : this.arrivingBytes + this.unansweredBytes);
  }
}
