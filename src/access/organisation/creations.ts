// The clubs that every node creates alike: an account's organisation, and an API key's account.
import { commonCreation } from '../../content/creations.js';
import type { Change } from '../../ledger/change.js';
import type { Hash } from '../../ledger/hash.js';
import { unsalted } from '../challenge.js';
import { clubBodies } from '../club-bodies.js';

export function organisationCreation(owner: Hash): Change {
  return commonCreation(clubBodies.create({ organisationOf: owner }));
}

export function apiKeyCreation(publicKey: string): Change {
  return commonCreation(clubBodies.create({ account: unsalted(publicKey), isApiKey: true }));
}

/** Whether it claims to create an organisation, and is not the one change that does. */
export function isMisshapen({ body, hash }: Change): boolean {
  const owner = clubBodies.readCreation(body)?.organisationOf;
  return owner !== undefined && organisationCreation(owner).hash !== hash;
}
