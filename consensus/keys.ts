import { createPrivateKey, createPublicKey, sign, verify } from 'node:crypto';

// The DER that wraps a raw Ed25519 key (RFC 8410).
const PRIVATE_KEY_HEADER = Buffer.from('302e020100300506032b657004220420', 'hex');
const PUBLIC_KEY_HEADER = Buffer.from('302a300506032b6570032100', 'hex');
const KEY_BYTES = 32;
const ID = /^[0-9a-f]{64}$/;

/** A replica's own key, and its way to check others' signatures. */
export interface Keys {
  readonly id: string;
  /** Gives at most 256 characters. */
  sign(statement: string): string;
  /** Must give the same answer on every replica, and never throw. */
  verify(signer: string, statement: string, signature: string): boolean;
}

/** Keys from a 32-byte secret. An id is a public key in hex. */
export function ed25519Keys(secret: Uint8Array): Keys {
  if (secret.length !== KEY_BYTES) throw new RangeError(`a secret key has ${KEY_BYTES} bytes`);
  const der = Buffer.concat([PRIVATE_KEY_HEADER, secret]);
  const key = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' });
  const publicKey = createPublicKey(key).export({ format: 'der', type: 'spki' });
  return {
    id: publicKey.subarray(-KEY_BYTES).toString('hex'),
    sign: (statement) => sign(null, Buffer.from(statement), key).toString('base64'),
    verify: isSignedBy,
  };
}

function isSignedBy(signer: string, statement: string, signature: string): boolean {
  // Node's decoders skip what they cannot read, which would let one key vote under many ids.
  const bytes = Buffer.from(signature, 'base64');
  if (!ID.test(signer) || bytes.toString('base64') !== signature) return false;
  try {
    const der = Buffer.concat([PUBLIC_KEY_HEADER, Buffer.from(signer, 'hex')]);
    const key = createPublicKey({ key: der, format: 'der', type: 'spki' });
    return verify(null, Buffer.from(statement), key, bytes);
  } catch {
    return false;
  }
}
