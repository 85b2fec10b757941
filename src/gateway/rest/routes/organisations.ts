import { z } from 'zod';
import { INVITED_ROLES } from '../../../access/organisation/bylaw-bodies.js';
import { organisationCreation } from '../../../access/organisation/creations.js';
import { EVERYONE } from '../../../access/organisation/permits.js';
import type { Hash } from '../../../ledger/hash.js';
import type { Call } from '../call.js';
import { badRequest, forbidden, notFound } from '../errors.js';
import { asManager, asMember, speaksForUser } from '../management.js';
import { route } from '../route.js';
import { count, iso, isoOrNull, string, timestamp, yes } from '../shapes.js';
import { rule, rulesOf } from './permissions.js';

const OWN_NAME = 'My workspace';

const choice = z.object({ orgId: string.min(1) });
const groups = z.array(z.object({ id: string, name: string.nullable() }));
const named = z.object({ id: string, name: string, slug: string.nullable() });

const me = z.object({
  principal: string,
  authMethod: z.enum(['session', 'api_key']),
  user: z.object({ id: string, name: string, email: string }),
  org: named.extend({ role: z.enum(['owner', ...INVITED_ROLES, 'none']) }),
  groups,
  impersonating: z.null(),
  apiKey: z
    .object({ id: string, name: string, prefix: string, lastUsedAt: timestamp.nullable() })
    .nullable(),
  permissions: z.array(
    rule.omit({ auditReads: true, auditWrites: true, alias: true, createdAt: true }),
  ),
});

const member = z.object({
  userId: string,
  name: string,
  email: string,
  role: z.enum(INVITED_ROLES),
  joinedAt: timestamp,
  groups,
});

export const organisationRoutes = [
  route({
    method: 'GET',
    path: '/me',
    tag: 'Organisations',
    summary: 'Who the caller is, and the rules that bind it',
    response: me,
    handle(call): z.output<typeof me> {
      const { organisations, credentials } = call.publishing;
      const { owner, author, user } = call.caller();
      const organisation = organisations.of(owner);
      const key = organisation.keyOf(author);
      const principal = key === undefined ? `member:${user}` : `key:${author}`;
      const role = organisation.roleOf(user);
      const principals =
        role && new Set([principal, ...call.publishing.principalsOf(call.reader), EVERYONE]);
      const lastUsedAt = isoOrNull(credentials.lastUseOf(author));
      return {
        principal,
        authMethod: key === undefined ? 'session' : 'api_key',
        user: { id: user, ...organisations.personOf(user) },
        org: { ...nameOf(call, owner, user), role: role ?? 'none' },
        groups: groupsOf(call, author),
        impersonating: null,
        apiKey:
          key === undefined ? null : { id: author, name: key.name, prefix: key.prefix, lastUsedAt },
        permissions: rulesOf(organisation, principals ?? []).map((each) =>
          me.shape.permissions.element.parse(each),
        ),
      };
    },
  }),
  route({
    method: 'GET',
    path: '/org',
    tag: 'Organisations',
    summary: "The caller's organisations, its own first",
    response: z.object({
      current: string,
      orgs: z.array(named.extend({ own: z.boolean(), email: string.optional() })),
    }),
    async handle(call) {
      const { organisations } = call.publishing;
      const { owner: current, user } = call.caller();
      const owners = speaksForUser(call)
        ? [user, ...(await organisations.joinedBy(user))]
        : [current];
      const orgs = owners.map((owner) => {
        const own = owner === user;
        const email = own ? undefined : organisations.personOf(owner).email;
        return { ...nameOf(call, owner, user), own, email };
      });
      return { current, orgs };
    },
  }),
  route({
    method: 'PUT',
    path: '/org',
    tag: 'Organisations',
    summary: 'Switches this session to another organisation',
    body: choice,
    response: z.object({ current: string }),
    async handle(call) {
      const { orgId } = await call.fields(choice);
      const { user, switchTo } = call.caller();
      if (switchTo === undefined) throw badRequest('An API key is bound to one organisation');
      const isMember =
        /^[0-9a-f]{64}$/.test(orgId) && call.publishing.organisations.of(orgId).roleOf(user);
      if (!isMember) throw forbidden();
      switchTo(orgId);
      return { current: orgId };
    },
  }),
  route({
    method: 'GET',
    path: '/org/club',
    tag: 'Organisations',
    summary:
      "The organisation's club in protocol v2. Its members hold it, so it can be a work's read or edit club",
    response: z.object({ clubId: count }),
    handle(call) {
      const { owner } = asMember(call).caller;
      return { clubId: call.node.access.clubs.idOf(organisationCreation(owner).hash) };
    },
  }),
  route({
    method: 'GET',
    path: '/members',
    tag: 'Members',
    summary: 'The members, without the owner',
    response: z.object({ members: z.array(member) }),
    handle(call) {
      const joinings = asManager(call).organisation.joinings();
      joinings.sort((a, b) => a.time - b.time || (a.user < b.user ? -1 : 1));
      const members = joinings.map(({ user, role, time }) => ({
        ...{ userId: user, ...call.publishing.organisations.personOf(user), role },
        ...{ joinedAt: iso(time), groups: groupsOf(call, user) },
      }));
      return { members };
    },
  }),
  route({
    method: 'DELETE',
    path: '/members/{userId}',
    tag: 'Members',
    summary: 'Puts a member out. Its keys and its open invites stop working',
    response: z.object({ userId: string, removed: yes }),
    handle(call, { userId }) {
      const { caller, organisation } = asManager(call);
      if (userId === caller.user) throw badRequest('You cannot remove yourself');
      if (userId === caller.owner || organisation.roleOf(userId) === undefined) throw notFound();
      call.publishing.organisations.remove(caller, userId);
      return { userId, removed: true as const };
    },
  }),
];

function nameOf({ publishing }: Call, owner: Hash, user: Hash): z.output<typeof named> {
  const { organisations } = publishing;
  const name = owner === user ? OWN_NAME : organisations.personOf(owner).name;
  return { id: owner, name, slug: organisations.of(owner).slug ?? null };
}

/** The v2 groups that it holds, of those that a rule names. */
function groupsOf({ publishing, reader, node }: Call, author: Hash): z.output<typeof groups> {
  const organisation = publishing.organisations.of(reader.owner);
  const principals = publishing.principalsOf({ owner: reader.owner, author });
  return principals.flatMap((principal) => {
    const group = organisation.rulesOf(principal).find((each) => each.group !== undefined)?.group;
    if (group === undefined) return [];
    return {
      id: principal.slice('group:'.length),
      name: node.access.clubs.modelOf(group)?.name ?? null,
    };
  });
}
