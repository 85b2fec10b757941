// What an account, an API key or the public may do with an organisation's records.
import { PATHS, type Place, WORKS } from '../../content/records/bodies.js';
import type { Author } from '../../content/terms.js';
import type { Hash } from '../../ledger/hash.js';
import type { Rights } from '../rights.js';
import { type Access, ACCESSES, type Bylaw, type Role, type RuleTerms } from './bylaw-bodies.js';
import type { Actor, Organisation, Rule } from './organisation.js';

export const EVERYONE = '*';
const EVERY_MEMBER = 'member:*';

/** What a role gives where no rule applies. */
const ACCESS_BY_ROLE: Readonly<Record<Role, Access>> = {
  member: 'none',
  admin: 'none',
  viewer: 'read',
  editor: 'write',
  owner: 'admin',
};

export type Permit = Omit<RuleTerms, 'alias'>;
export type Resource = `${'collection' | 'tree'}:${string}`;

/** The public is `null`. It never writes, whatever its rule says. */
export function permitFor(rights: Rights, owner: Hash, author: Author, resource: Resource): Permit {
  const organisation = rights.organisationOf(owner);
  const actor = author === null ? undefined : organisation.actorOf(author);
  if (author !== null && actor === undefined) return unfiltered('none');
  const tiers = actor === undefined ? [[EVERYONE]] : principalsOf(rights, organisation, actor);
  const byRole = unfiltered(
    actor === undefined || actor.isRestricted ? 'none' : ACCESS_BY_ROLE[actor.role],
  );
  const rule = winner(organisation, tiers, resource);
  // Every tree's paths are in that collection, so a wide rule must not open what a tree's closes.
  if (resource === `collection:${PATHS}` && rule?.resource !== resource) {
    const named = tiers.flat().flatMap((principal) => organisation.rulesOf(principal));
    const trees = ['tree:*', ...named.map((each) => each.resource)].filter(isTree);
    const permits = trees.map((tree) => winner(organisation, tiers, tree) ?? byRole);
    if (permits.some((each) => !reaches(each, 'read') || isFiltered(each)))
      return unfiltered('none');
  }
  const permit = rule ?? byRole;
  return author === null && permit.access !== 'none' ? { ...permit, access: 'read' } : permit;
}

/** Those whose rules bind an actor: its own, and then the ones that it shares. */
export function principalsOf(rights: Rights, organisation: Organisation, actor: Actor): string[][] {
  if (actor.isRestricted) return [[`key:${actor.key ?? ''}`]];
  if (actor.role === 'owner') return [];
  const groups = [...organisation.bylaws.groups].filter((principal) =>
    organisation.rulesOf(principal).some(({ group }) => group && rights.holds(actor.user, group)),
  );
  return [[`member:${actor.user}`], [EVERY_MEMBER, ...groups.sort()]];
}

export function reaches({ access }: Pick<Permit, 'access'>, needed: Access): boolean {
  return ACCESSES.indexOf(access) >= ACCESSES.indexOf(needed);
}

export function isFiltered({ labelFilter, filterExpr }: Permit): boolean {
  return labelFilter !== null || filterExpr !== null;
}

export function collectionOf(place: Place): string {
  if (place.type === 'path') return PATHS;
  return place.type === 'work' ? WORKS : place.collection;
}

export function allowsWriting(rights: Rights, author: Author, place: Place): boolean {
  const resource: Resource =
    place.type === 'path' ? `tree:${place.tree}` : `collection:${collectionOf(place)}`;
  const permit = permitFor(rights, place.owner, author, resource);
  return reaches(permit, place.type === 'schema' ? 'admin' : 'write');
}

export function allowsBylaw(rights: Rights, owner: Hash, author: Author, bylaw: Bylaw): boolean {
  if (author === null || !rights.organisationOf(owner).allows(author, bylaw)) return false;
  if (bylaw.type !== 'join' || author === bylaw.user) return true;
  const actor = rights.organisationOf(bylaw.via).actorOf(author);
  return actor?.user === bylaw.user && !actor.isRestricted;
}

/** The narrowest resource wins, then the nearer principal, then the higher access. */
function winner(
  organisation: Organisation,
  tiers: readonly (readonly string[])[],
  resource: Resource,
): Rule | undefined {
  for (const named of [resource, `${resource.slice(0, resource.indexOf(':'))}:*`, '*']) {
    for (const principals of tiers) {
      const rules = principals.flatMap((principal) => organisation.ruleFor(principal, named) ?? []);
      if (rules.length > 0) return rules.reduce((a, b) => (reaches(a, b.access) ? a : b));
    }
  }
  return undefined;
}

function isTree(resource: string): resource is Resource {
  return resource.startsWith('tree:');
}

function unfiltered(access: Access): Permit {
  const filters = { labelFilter: null, filterLang: null, filterExpr: null };
  return { access, ...filters, auditReads: false, auditWrites: false };
}
