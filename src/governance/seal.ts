// A sealed text is a signature in hex, and then the JSON that it signs.
import type { z } from 'zod';
import { fromHex, toHex } from '../ledger/bytes.js';
import { type Domain, type Hash, hashOf } from '../ledger/hash.js';
import { type Identity, isSignedBy, type NodeId, SIGNATURE_BYTES } from '../ledger/identity.js';
import { parseJson, signature } from './fields.js';

const SIGNATURE_LENGTH = 2 * SIGNATURE_BYTES;

/** What a signature is for, and in which federation, so that it counts nowhere else. */
export interface Purpose {
  readonly domain: (typeof Domain)[keyof typeof Domain];
  readonly federation: Hash | null;
}

export function signText(identity: Identity, purpose: Purpose, text: string): string {
  return toHex(identity.sign(hashText(purpose, text)));
}

export function isTextSigned(by: NodeId, purpose: Purpose, text: string, proof: string): boolean {
  if (!signature.safeParse(proof).success) return false;
  return isSignedBy(by, hashText(purpose, text), fromHex(proof));
}

export function seal(identity: Identity, purpose: Purpose, fields: object): string {
  const json = JSON.stringify({ by: identity.id, ...fields });
  return signText(identity, purpose, json) + json;
}

/** `undefined` unless it fits the schema, and the node in its `by` signed it. */
export function unseal<T extends { readonly by: NodeId }>(
  schema: z.ZodType<T>,
  purpose: Purpose,
  sealed: string,
): T | undefined {
  const json = sealed.slice(SIGNATURE_LENGTH);
  const fields = parseJson(schema, json);
  return fields && isTextSigned(fields.by, purpose, json, signatureOf(sealed)) ? fields : undefined;
}

export function signatureOf(sealed: string): string {
  return sealed.slice(0, SIGNATURE_LENGTH);
}

export function hashText({ domain, federation }: Purpose, text: string): Hash {
  return hashOf(domain, (out) => out.text(federation ?? '').text(text));
}
