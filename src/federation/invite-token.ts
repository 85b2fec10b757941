import type { InviteProof } from '../governance/acts.js';
import { signText } from '../governance/seal.js';
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';
import { Domain, type Hash, HASH_BYTES, hashOf } from '../ledger/hash.js';
import { Identity, NODE_ID_BYTES, type NodeId } from '../ledger/identity.js';
import { addresses as addressList } from './lobby-messages.js';

export const INVITE_SECRET_BYTES = 32;

const PREFIX = 'xudanu1-';
const CHECKSUM_BYTES = 4;

interface Destination {
  readonly federation: Hash;
  readonly issuer: NodeId;
  readonly addresses: readonly string[];
}

export interface Invite extends Destination {
  /** The one-time key. */
  readonly secret: Uint8Array;
}

/** An invite in the hands of one newcomer. It holds no secret, and is of no use to another node. */
export interface Invitation extends Destination {
  readonly proof: InviteProof;
}

export function encodeInvite({ federation, issuer, secret, addresses }: Invite): string {
  const out = new ByteWriter().hex(federation).hex(issuer).raw(secret);
  out.list(addresses, (address) => out.text(address));
  out.hex(checksumOf(out.view()));
  return PREFIX + Buffer.from(out.view()).toString('base64url');
}

/** White space is ignored, since mail and terminals wrap long lines. No error quotes the token. */
export function decodeInvite(token: string): Invite {
  const text = token.replaceAll(/\s/g, '');
  if (!text.startsWith(PREFIX)) throw new DecodeError(`an invite starts with ${PREFIX}`);
  const bytes = Buffer.from(text.slice(PREFIX.length), 'base64url');
  const body = bytes.subarray(0, -CHECKSUM_BYTES);
  if (checksumOf(body) !== bytes.subarray(-CHECKSUM_BYTES).toString('hex')) {
    throw new DecodeError('the invite is cut short or mistyped');
  }
  const input = new ByteReader(body);
  const federation = input.hex(HASH_BYTES);
  const issuer = input.hex(NODE_ID_BYTES);
  const secret = input.raw(INVITE_SECRET_BYTES);
  const { data: addresses } = addressList.safeParse(input.list(() => input.text()));
  input.end();
  if (addresses === undefined) throw new DecodeError("the invite's addresses cannot be read");
  return { federation, issuer, secret, addresses };
}

export function invitationFor(node: NodeId, { secret, ...destination }: Invite): Invitation {
  const key = new Identity(secret);
  const purpose = { domain: Domain.invite, federation: destination.federation };
  return { ...destination, proof: { key: key.id, signature: signText(key, purpose, node) } };
}

function checksumOf(bytes: Uint8Array): string {
  return hashOf(Domain.invite, (out) => out.raw(bytes)).slice(0, 2 * CHECKSUM_BYTES);
}
