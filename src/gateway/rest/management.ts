// Who may manage an organisation. A key that has rules of its own never may.
import {
  type Actor,
  isManaging,
  type Organisation,
} from '../../access/organisation/organisation.js';
import type { Call } from './call.js';
import type { RestCaller } from './callers.js';
import { forbidden } from './errors.js';

export interface Standing {
  readonly caller: RestCaller;
  readonly organisation: Organisation;
  readonly actor: Actor;
}

export function asMember(call: Call): Standing {
  const caller = call.caller();
  const organisation = call.publishing.organisations.of(caller.owner);
  const actor = organisation.actorOf(caller.author);
  if (actor === undefined || actor.isRestricted) throw forbidden();
  return { caller, organisation, actor };
}

export function asManager(call: Call): Standing {
  const standing = asMember(call);
  if (!isManaging(standing.actor.role)) throw forbidden();
  return standing;
}

/** An account, or a key that speaks for it, whichever organisation it is in. */
export function speaksForUser(call: Call): boolean {
  const { owner, author, user } = call.caller();
  return (
    author === user ||
    call.publishing.organisations.of(owner).actorOf(author)?.isRestricted === false
  );
}

export function newestFirst<Item extends { readonly id: string; readonly createdAt: string }>(
  items: Item[],
): Item[] {
  const keyOf = ({ createdAt, id }: Item): string => createdAt + id;
  return items.sort((a, b) => (keyOf(a) < keyOf(b) ? 1 : -1));
}
