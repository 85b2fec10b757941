import { createCipheriv } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { blake3 } from 'hash-wasm';
import { encodeAnnouncement, hashOfManifest } from '../../src/blobs/announcement.js';
import { attachmentBody } from '../../src/content/attachment.js';
import { nameChange } from '../../src/ledger/change.js';
import { BLOB_CHUNK_BYTES } from '../../src/runtime/limits.js';
import { Forger, packOf } from '../support/forger.js';
import { ScriptedPeer } from '../support/scripted-peer.js';

/** Bytes that do not compress, the same for the same seed. */
export function noise(length, seed = 0) {
  const cipher = createCipheriv('aes-128-ctr', Buffer.alloc(16, seed), Buffer.alloc(16));
  return cipher.update(Buffer.alloc(length));
}

export function chunksOf(bytes) {
  const count = Math.max(1, Math.ceil(bytes.length / BLOB_CHUNK_BYTES));
  const startOf = (index) => index * BLOB_CHUNK_BYTES;
  return Array.from({ length: count }, (_, at) => bytes.subarray(startOf(at), startOf(at + 1)));
}

export function upload({ node }, bytes, mimeType = 'application/pdf', preview = undefined) {
  const depict = preview && (async () => ({ size: { width: 3, height: 2 }, preview }));
  return node.blobs.upload({ session: 1, mimeType, parts: [bytes], depict });
}

/** The hash of what a member serves under a name. */
export async function servedHash({ node }, name) {
  return blake3(Buffer.concat([...node.blobs.read(await node.blobs.obtain(name))]));
}

export async function keysOf(member, prefix) {
  await member.node.settled();
  return [...(await member.store.entries(prefix)).keys()];
}

/** A member that announces and serves whatever a test tells it to. */
export class Liar {
  private last = null;

  constructor(
    readonly peer,
    private readonly forger,
  ) {}

  /** Joins an open federation as a guest. */
  static async join(cluster, target, name = 'liar') {
    const peer = await ScriptedPeer.dial(cluster, name, target);
    await cluster.run();
    return new Liar(peer, new Forger(cluster.secretKeyOf(name)));
  }

  /** Announces these bytes, backdated, with `lies` in place of the truth. */
  async announce(bytes, lies = {}) {
    const chunks = await Promise.all(chunksOf(bytes).map((chunk) => blake3(chunk)));
    const manifest = { hash: await blake3(bytes), size: bytes.length, chunks };
    const rest = { time: 0, mimeType: 'text/x-lie', image: null, preview: null };
    const announcement = { ...manifest, ...rest, ...lies };
    return { ...announcement, subject: this.write(encodeAnnouncement(announcement)) };
  }

  /** Lets all clients read a blob. */
  publish({ hash }) {
    this.write(attachmentBody({ blob: hash, work: null }));
  }

  write(body, fields = {}) {
    const dot = { writer: 7, counter: (this.last?.sequence ?? -1) + 1 };
    const blank = { subject: null, author: null, origin: null, parents: [] };
    const change = nameChange({ ...blank, ...dot, body, ...fields });
    this.last = this.forger.block(this.last, [change]);
    this.peer.push(packOf(this.last));
    return change.hash;
  }

  /** Offers a blob, and answers each request with what `chunkAt` gives, unless that is nothing. */
  offer(blob, chunkAt) {
    const holding = { hash: blob.hash, manifest: hashOfManifest(blob), preview: blob.preview };
    this.peer.onMessage = ({ type, index }) => {
      const bytes = type === 'chunk-request' ? chunkAt(index) : undefined;
      if (bytes !== undefined) this.peer.send({ type: 'chunk', bytes });
    };
    this.peer.send({ type: 'blob-holdings', blobs: [holding] });
  }
}

/** Stops at the first turn of the event loop in which a condition holds, with messages in flight. */
export async function until({ hub, clock }, holds) {
  const limit = clock.elapsed() + 60_000;
  while (!holds()) {
    const isIdle = hub.inFlight === 0 && clock.pending === 0;
    if (isIdle && !clock.fireNext(limit)) throw new Error('it never holds');
    await nextTurn();
  }
}
