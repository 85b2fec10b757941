// An account's key. It is derived here, and never leaves.
import { ed25519 } from '@noble/curves/ed25519.js';
import { bytesToHex, hexToBytes, randomBytes } from '@noble/curves/utils.js';
import { ARGON2ID, normalized, SALT_BYTES } from '../access/key-derivation.js';
import { PASSWORD_GUESSES_MIN } from '../runtime/limits.js';
import { XudanuError } from './errors.js';

/** All in hex. */
export interface NewKey {
  readonly secretKey: string;
  readonly announced: { readonly public_key: string; readonly salt: string };
}

export function randomHex(byteCount: number): string {
  return bytesToHex(randomBytes(byteCount));
}

export async function deriveKey(password: string, salt: string): Promise<string> {
  if (password === '') throw new XudanuError('lock_failed', 'the password is empty');
  const { argon2id } = await import('hash-wasm');
  return argon2id({
    ...ARGON2ID,
    password: normalized(password),
    salt: hexToBytes(salt),
    outputType: 'hex',
  });
}

/** The node never sees this password, so only the client can refuse a weak one. */
export async function newKey(password: string): Promise<NewKey> {
  const { guessesFor } = await import('../access/guesses.js');
  if (guessesFor(normalized(password)) < PASSWORD_GUESSES_MIN) {
    throw new XudanuError(
      'invalid_argument',
      'the password is too easy to guess; use several unrelated words, or a generated one',
    );
  }
  const salt = randomHex(SALT_BYTES);
  const secretKey = await deriveKey(password, salt);
  return {
    secretKey,
    announced: { public_key: bytesToHex(ed25519.getPublicKey(hexToBytes(secretKey))), salt },
  };
}

/** It signs only a challenge that starts as `opening` does, line for line; `undefined` is any line. */
export function answer(
  secretKey: string,
  challenge: readonly number[],
  opening: readonly (string | undefined)[],
): { ChallengeResponse: number[] } {
  const bytes = Uint8Array.from(challenge);
  const lines = new TextDecoder().decode(bytes).split('\n');
  if (opening.some((line, index) => line !== undefined && line !== lines[index])) {
    throw new XudanuError('protocol_error', 'the node asked for a signature on something else');
  }
  return { ChallengeResponse: [...ed25519.sign(bytes, hexToBytes(secretKey))] };
}
