import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from 'node:crypto';
import { ed25519 } from '@noble/curves/ed25519.js';
import { LRUCache } from 'lru-cache';
import { fromHex, toHex } from './bytes.js';
import type { Hash } from './hash.js';

/** A node's Ed25519 public key, as 64 lowercase hex digits. */
export type NodeId = string;

export const NODE_ID_BYTES = 32;
export const SIGNATURE_BYTES = 64;

// The DER that wraps a raw Ed25519 key (RFC 8410).
const PRIVATE_KEY_HEADER = '302e020100300506032b657004220420';
const PUBLIC_KEY_HEADER = '302a300506032b6570032100';
/** The key signs libp2p's handshakes too; this keeps the two uses apart. */
const CONTEXT = Buffer.from('xudanu/1:').toString('hex');

const publicKeys = new LRUCache<NodeId, KeyObject>({ max: 1024 });

export class Identity {
  readonly id: NodeId;
  private readonly key: KeyObject;

  constructor(secretKey: Uint8Array) {
    this.id = toHex(ed25519.getPublicKey(secretKey));
    const der = Buffer.from(PRIVATE_KEY_HEADER + toHex(secretKey), 'hex');
    this.key = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' });
  }

  sign(hash: Hash): Uint8Array {
    return this.signText(statementOf(hash));
  }

  /** Never give it what another party chose. */
  signText(text: Uint8Array): Uint8Array {
    return sign(null, text, this.key);
  }
}

/**
 * The one check of replicated signatures. Libraries differ on edge cases, and nodes that differ on
 * a signature diverge.
 */
export function isSignedBy(node: NodeId, hash: Hash, signature: Uint8Array): boolean {
  return isSignatureOn(statementOf(hash), node, signature);
}

export function isSignatureOn(text: Uint8Array, key: string, signature: Uint8Array): boolean {
  try {
    return verify(null, text, publicKeyOf(key), signature);
  } catch {
    return false;
  }
}

/** Whether a key is a point of the curve, and not one of the few for which anyone can sign. */
export function isSoundKey(node: NodeId): boolean {
  try {
    return !ed25519.Point.fromHex(node).isSmallOrder();
  } catch {
    return false;
  }
}

/** The same key on Curve25519, as key exchange uses it. */
export function exchangeKeyOf(node: NodeId): string {
  return toHex(ed25519.utils.toMontgomery(fromHex(node)));
}

function statementOf(hash: Hash): Buffer {
  return Buffer.from(CONTEXT + hash, 'hex');
}

function publicKeyOf(node: NodeId): KeyObject {
  let key = publicKeys.get(node);
  if (key === undefined) {
    const der = Buffer.from(PUBLIC_KEY_HEADER + node, 'hex');
    key = createPublicKey({ key: der, format: 'der', type: 'spki' });
    publicKeys.set(node, key);
  }
  return key;
}
