import { z } from 'zod';
import { isManaging } from '../../../access/organisation/organisation.js';
import type { Hash } from '../../../ledger/hash.js';
import { present } from '../../../runtime/invariant.js';
import type { Call } from '../call.js';
import { found } from '../errors.js';
import { asMember, newestFirst } from '../management.js';
import { route } from '../route.js';
import { givenName, iso, isoOrNull, revoked, string, timestamp } from '../shapes.js';

const naming = z.object({ name: givenName });
const key = z.object({
  id: string,
  name: string,
  keyPrefix: string,
  createdAt: timestamp,
  lastUsedAt: timestamp.nullable().meta({ description: 'At this node, to the minute' }),
  revokedAt: z.null(),
});

export const keyRoutes = [
  route({
    method: 'GET',
    path: '/keys',
    tag: 'API keys',
    summary: "The caller's keys, or for the owner and admins all of them",
    response: z.object({ keys: z.array(key) }),
    handle(call) {
      const clubs = [...asMember(call).organisation.bylaws.keys.keys()];
      const describe = describer(call);
      return { keys: newestFirst(clubs.flatMap((club) => describe(club) ?? [])) };
    },
  }),
  route({
    method: 'POST',
    path: '/keys',
    tag: 'API keys',
    summary: 'Makes a key, which works at every node. Its secret is shown this once',
    status: 201,
    body: naming,
    response: key.extend({ key: string }),
    async handle(call) {
      asMember(call);
      const { name } = await call.fields(naming);
      const { club, secret } = call.publishing.organisations.addKey(call.caller(), name);
      return { ...present(describer(call)(club)), key: secret };
    },
  }),
  route({
    method: 'DELETE',
    path: '/keys/{id}',
    tag: 'API keys',
    summary: 'Revokes a key',
    response: revoked,
    handle(call, { id }) {
      found(describer(call)(id));
      call.publishing.organisations.revokeKey(call.caller(), id);
      return { id, revoked: true as const };
    },
  }),
];

/** Gives what describes a key, unless that is revoked or is not the caller's to manage. */
function describer(call: Call): (id: Hash) => z.output<typeof key> | undefined {
  const { organisation, actor } = asMember(call);
  return (id) => {
    const added = organisation.keyOf(id);
    if (added === undefined || (added.user !== actor.user && !isManaging(actor.role)))
      return undefined;
    const { name, prefix: keyPrefix, time } = added;
    const lastUsedAt = isoOrNull(call.publishing.credentials.lastUseOf(id));
    return { id, name, keyPrefix, createdAt: iso(time), lastUsedAt, revokedAt: null };
  };
}
