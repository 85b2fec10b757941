import { DecodeError } from '../ledger/bytes.js';
import type { Hash } from '../ledger/hash.js';
import {
  BLOBS_PER_MESSAGE_MAX,
  CHUNK_REQUESTS_MAX,
  type ChunkRequest,
  type Holding,
} from '../replication/blob-messages.js';
import type { Peer } from '../replication/peer.js';
import type { Clock } from '../runtime/clock.js';

/** What this node has yet to say to one peer about blobs. It goes out as the link has room. */
export class Correspondent {
  private readonly queries = new Set<Hash>();
  private readonly holdings = new Map<Hash, Holding>();
  private readonly requests: ChunkRequest[] = [];
  private isDue = false;
  private isClosed = false;

  constructor(
    private readonly peer: Peer,
    private readonly clock: Clock,
    private readonly chunkFor: (request: ChunkRequest) => Uint8Array | null,
  ) {}

  ask(hashes: Iterable<Hash>): void {
    for (const hash of hashes) this.queries.add(hash);
    this.schedule();
  }

  tell(holding: Holding): void {
    this.holdings.set(holding.hash, holding);
    this.schedule();
  }

  serve(request: ChunkRequest): void {
    if (this.requests.length >= CHUNK_REQUESTS_MAX) throw new DecodeError('it asks for too much');
    this.requests.push(request);
    this.schedule();
  }

  close(): void {
    this.isClosed = true;
  }

  /** What one step has to say leaves together. */
  private schedule(): void {
    if (this.isDue || this.queries.size + this.holdings.size + this.requests.length === 0) return;
    this.isDue = true;
    this.clock.soon(() => {
      if (!this.isClosed) this.peer.whenClear(() => this.send());
    });
  }

  private send(): void {
    this.isDue = false;
    const hashes = takeFirst(this.queries);
    if (hashes.length > 0) this.peer.send({ type: 'blob-query', hashes });
    const blobs = takeFirst(this.holdings);
    if (blobs.length > 0) this.peer.send({ type: 'blob-holdings', blobs });
    const request = this.requests.shift();
    if (request !== undefined) this.peer.send({ type: 'chunk', bytes: this.chunkFor(request) });
    this.schedule();
  }
}

/** Removes and returns as many entries as one message holds. */
function takeFirst<Entry>(pending: {
  entries(): Iterable<[Hash, Entry]>;
  delete(hash: Hash): void;
}): Entry[] {
  const taken: Entry[] = [];
  for (const [hash, entry] of pending.entries()) {
    pending.delete(hash);
    if (taken.push(entry) === BLOBS_PER_MESSAGE_MAX) break;
  }
  return taken;
}
