// A bulletin is what a node says of itself for the moment. It is signed and flooded, and is no
// part of the ledger.
import { asLine } from '../governance/fields.js';
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';
import { readOptionalHash, writeOptionalHash } from '../ledger/change.js';
import { Domain, type Hash, HASH_BYTES, hashOf } from '../ledger/hash.js';
import {
  type Identity,
  isSignedBy,
  NODE_ID_BYTES,
  type NodeId,
  SIGNATURE_BYTES,
} from '../ledger/identity.js';
import {
  ADDRESS_LENGTH_MAX,
  ADDRESSES_PER_NODE_MAX,
  GRABS_PER_NODE_MAX,
  KNOWN_NODES_MAX,
  LABEL_LENGTH_MAX,
} from '../runtime/limits.js';

export const SESSION_BOUND = 2 ** 32;
/** In place of a session: the grab is released. */
export const RELEASED = 0;
const SERIAL_MAX = Number.MAX_SAFE_INTEGER - 2 ** 32;

/** What a node's status shows to others. Nothing is decided by it. */
export interface Profile {
  readonly name: string;
  /** The last decision that it has applied. */
  readonly slot: number;
  readonly blocks: number;
}

export interface PresenceNews extends Profile {
  readonly kind: 'presence';
  readonly addresses: readonly string[];
  readonly links: readonly NodeId[];
}

/** The author is the session's account, if it has one. It is only shown. */
export type Grab = readonly [subject: Hash, session: number, author: Hash | null];

export interface GrabNews {
  readonly kind: 'grabs';
  /** Whether these are all of the node's grabs, and not just those that changed. */
  readonly isComplete: boolean;
  readonly grabs: readonly Grab[];
}

export type News = PresenceNews | GrabNews;

export interface Bulletin<N extends News = News> {
  readonly node: NodeId;
  /** Greater than that of the node's earlier bulletins. */
  readonly serial: number;
  readonly news: N;
  readonly bytes: Uint8Array;
}

export function signBulletin(identity: Identity, serial: number, news: News): Uint8Array {
  const out = new ByteWriter().hex(identity.id).uint(serial);
  out.flag(news.kind === 'presence');
  if (news.kind === 'presence') {
    const addresses = news.addresses.slice(0, ADDRESSES_PER_NODE_MAX);
    out.list(addresses, (address) => out.text(address));
    out.list(news.links.slice(0, KNOWN_NODES_MAX), (node) => out.hex(node));
    out.text(news.name).uint(news.slot).uint(news.blocks);
  } else {
    out.flag(news.isComplete);
    out.list(news.grabs, ([subject, session, author]) =>
      writeOptionalHash(out.hex(subject).uint(session), author),
    );
  }
  return out.raw(identity.sign(hashSigned(out.view()))).finish();
}

/** It does not check the signature, so that a stale bulletin can be dropped cheaply. */
export function readBulletin(bytes: Uint8Array): Bulletin {
  const input = new ByteReader(bytes);
  const node = input.hex(NODE_ID_BYTES);
  const serial = input.uint(SERIAL_MAX);
  const news = input.flag() ? readPresence(input) : readGrabs(input);
  input.raw(SIGNATURE_BYTES);
  input.end();
  // A copy, so that keeping a bulletin does not keep the buffer that it came in.
  return { node, serial, news, bytes: new Uint8Array(bytes) };
}

export function isAuthentic({ node, bytes }: Bulletin): boolean {
  const signed = bytes.subarray(0, -SIGNATURE_BYTES);
  return isSignedBy(node, hashSigned(signed), bytes.subarray(-SIGNATURE_BYTES));
}

function hashSigned(bytes: Uint8Array): Hash {
  return hashOf(Domain.bulletin, (out) => out.raw(bytes));
}

function readPresence(input: ByteReader): PresenceNews {
  const addresses = input.list(() => input.text(ADDRESS_LENGTH_MAX), ADDRESSES_PER_NODE_MAX);
  if (addresses.some((address) => /\p{Cc}/u.test(address))) {
    throw new DecodeError('an address holds a control character');
  }
  const links = input.list(() => input.hex(NODE_ID_BYTES), KNOWN_NODES_MAX);
  const name = asLine(input.text(4 * LABEL_LENGTH_MAX), LABEL_LENGTH_MAX);
  return { kind: 'presence', addresses, links, name, slot: input.uint(), blocks: input.uint() };
}

function readGrabs(input: ByteReader): GrabNews {
  const isComplete = input.flag();
  const readGrab = (): Grab => [
    input.hex(HASH_BYTES),
    input.uint(SESSION_BOUND - 1),
    readOptionalHash(input),
  ];
  return { kind: 'grabs', isComplete, grabs: input.list(readGrab, GRABS_PER_NODE_MAX) };
}
