// The secrets of API keys and invites. Each derives a key pair, of which only the public half is kept.
import { fromHex, toHex } from '../../ledger/bytes.js';
import { Domain, hashOf } from '../../ledger/hash.js';
import { Identity } from '../../ledger/identity.js';
import type { Random } from '../../runtime/random.js';

const SECRET_BYTES = 24;

export type SecretKind = 'wren' | 'inv';

export function newSecret(kind: SecretKind, random: Random): string {
  return `${kind}_${toHex(random.bytes(SECRET_BYTES))}`;
}

export function isSecret(kind: SecretKind, text: string): boolean {
  return /^([a-z]+)_[0-9a-f]{48}$/.exec(text)?.[1] === kind;
}

/** A secret is too long to guess, so it needs no slow hash. */
export function pairOf(secret: string): Identity {
  return new Identity(fromHex(hashOf(Domain.credential, (out) => out.text(secret))));
}
