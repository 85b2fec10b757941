// How a password becomes an account's key. Clients may do it themselves, so none of it can change.

export const SALT_BYTES = 16;

/** The second choice of RFC 9106, on one lane. The result is an Ed25519 secret key. */
export const ARGON2ID = {
  memorySize: 65_536,
  iterations: 3,
  parallelism: 1,
  hashLength: 32,
} as const;

/** Keyboards compose characters differently, and the password must be the same on all of them. */
export function normalized(password: string): string {
  return password.normalize('NFKC');
}
