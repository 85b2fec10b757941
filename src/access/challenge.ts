// What an account's key signs. It is plain text, so that a client can read what it agrees to.
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { SALT_BYTES } from './key-derivation.js';

/** An account's public key, with the salt that derives it from a password. Both are in hex. */
export interface AccountKey {
  readonly key: string;
  readonly salt: string;
}

/** For a key that no password derives. */
export function unsalted(key: string): AccountKey {
  return { key, salt: '00'.repeat(SALT_BYTES) };
}

/** A revocation names the node that is to carry it, or any member could backdate a copy. */
export type Purpose =
  | { readonly purpose: 'sign-in'; readonly node: NodeId }
  | { readonly purpose: 'sign-out'; readonly node: NodeId; readonly via: NodeId }
  | ({ readonly purpose: 'change-key'; readonly via: NodeId } & AccountKey);

export interface Occasion {
  readonly club: Hash;
  /** It changes with each change of key, and each sign-out of the node. Nobody can foresee it. */
  readonly epoch: Hash;
  readonly nonce: string;
}

export function challengeOf(purpose: Purpose, { club, epoch, nonce }: Occasion): Uint8Array {
  const terms =
    purpose.purpose === 'change-key'
      ? [`key ${purpose.key}`, `salt ${purpose.salt}`]
      : [`node ${purpose.node}`];
  const lines = [
    `xudanu ${purpose.purpose}`,
    `club ${club}`,
    ...terms,
    ...('via' in purpose ? [`via ${purpose.via}`] : []),
    `epoch ${epoch}`,
    `nonce ${nonce}`,
  ];
  return new TextEncoder().encode(`${lines.join('\n')}\n`);
}
