import { type Change, nameChange } from '../ledger/change.js';
import type { Hash } from '../ledger/hash.js';

/** The first byte of the body that creates each kind of subject. It opens no other body. */
export const CREATES = {
  work: 0x01,
  edition: 0x10,
  document: 0x20,
  link: 0x30,
  endorsement: 0x38,
  blob: 0x40,
  attachment: 0x48,
  club: 0x50,
  deed: 0x58,
  record: 0x60,
} as const;

/** A creation that every node makes alike, so that its subject is found by what the body says. */
export function commonCreation(body: Uint8Array, author: Hash | null = null): Change {
  const source = { origin: null, writer: 0, counter: 0 };
  return nameChange({ subject: null, author, ...source, parents: [], body });
}
