import { publicKeyFromRaw } from '@libp2p/crypto/keys';
import type { PeerId } from '@libp2p/interface';
import { peerIdFromPublicKey } from '@libp2p/peer-id';
import { invalidAddress } from './endpoint.js';
import type { NodeId } from './network.js';

export function isNodeId(text: string): boolean {
  return /^[0-9a-f]{64}$/.test(text);
}

/** The libp2p peer id of a node, as it appears after /p2p/. */
export function peerIdOf(node: NodeId): string {
  if (!isNodeId(node)) throw invalidAddress(node, 'a node id is 64 lowercase hex digits');
  return peerIdFromPublicKey(publicKeyFromRaw(Buffer.from(node, 'hex'))).toString();
}

/** Undefined for a peer whose key is not Ed25519, which cannot be a node. */
export function nodeIdOf(peer: PeerId): NodeId | undefined {
  return peer.type === 'Ed25519' ? Buffer.from(peer.publicKey.raw).toString('hex') : undefined;
}
