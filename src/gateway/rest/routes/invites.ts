import { z } from 'zod';
import { INVITED_ROLES } from '../../../access/organisation/bylaw-bodies.js';
import type { Invitation } from '../../../access/organisation/organisation.js';
import { present } from '../../../runtime/invariant.js';
import { forbidden, found, notFound, RestError } from '../errors.js';
import { asManager, newestFirst, speaksForUser } from '../management.js';
import { route } from '../route.js';
import { iso, isoOrNull, revoked, string, timestamp, yes } from '../shapes.js';
import { email } from './accounts.js';

const role = z.enum(INVITED_ROLES);
const inviting = z.object({ email, role: role.nullish() });
const accepting = z.object({ token: string.trim().min(1) });
const accepted = z.object({ accepted: yes, orgId: string });
const invite = z.object({
  id: string,
  email: string,
  role,
  createdAt: timestamp,
  expiresAt: timestamp,
  acceptedAt: timestamp.nullable(),
  revokedAt: timestamp.nullable(),
});

export const inviteRoutes = [
  route({
    method: 'GET',
    path: '/invites',
    tag: 'Invites',
    summary: 'Every invite, the newest first',
    response: z.object({ invites: z.array(invite) }),
    handle(call) {
      const { organisation } = asManager(call);
      const all = [...organisation.bylaws.invites.keys()].flatMap(
        (key) => organisation.invitationOf(key) ?? [],
      );
      return { invites: newestFirst(all.map(described)) };
    },
  }),
  route({
    method: 'POST',
    path: '/invites',
    tag: 'Invites',
    summary: 'Makes an invite for 7 days. No mail is sent: pass on its `token` or its `acceptUrl`',
    status: 201,
    body: inviting,
    response: invite.extend({
      token: string,
      acceptUrl: string,
      emailSent: z.literal(false),
      groupIds: z.array(string),
    }),
    async handle(call) {
      const { organisations } = call.publishing;
      const { owner } = asManager(call).caller;
      const given = await call.fields(inviting);
      const { key, token } = organisations.invite(
        call.caller(),
        given.email,
        given.role ?? 'member',
      );
      const acceptUrl = `${call.request.origin}/admin#/accept/${token}`;
      const made = described(present(organisations.of(owner).invitationOf(key)));
      return { ...made, token, acceptUrl, emailSent: false as const, groupIds: [] };
    },
  }),
  route({
    method: 'GET',
    path: '/invites/received',
    tag: 'Invites',
    summary: 'Always empty, since no address is verified',
    response: z.object({ invites: z.array(invite), emailVerified: z.literal(false) }),
    handle: () => ({ invites: [], emailVerified: false as const }),
  }),
  route({
    method: 'POST',
    path: '/invites/accept',
    tag: 'Invites',
    summary: 'Joins the organisation that made a token. It does not switch to it',
    body: accepting,
    response: accepted,
    async handle(call) {
      if (!speaksForUser(call)) throw forbidden();
      const { token } = await call.fields(accepting);
      return {
        accepted: true as const,
        orgId: call.publishing.organisations.accept(call.caller(), token),
      };
    },
  }),
  route({
    method: 'POST',
    path: '/invites/{id}/accept',
    tag: 'Invites',
    summary: 'Always refused, since no address is verified',
    handle() {
      const message = 'This node verifies no address; accept the invite by its token';
      throw new RestError(403, message, { code: 'EMAIL_NOT_VERIFIED' });
    },
  }),
  route({
    method: 'DELETE',
    path: '/invites/{id}',
    tag: 'Invites',
    summary: 'Revokes an invite that is still open',
    response: revoked,
    handle(call, { id }) {
      const { caller, organisation } = asManager(call);
      const { acceptedAt, revokedAt } = found(organisation.invitationOf(id));
      if (acceptedAt !== undefined || revokedAt !== undefined) throw notFound();
      call.publishing.organisations.withdraw(caller, id);
      return { id, revoked: true as const };
    },
  }),
];

function described({ invite: made, acceptedAt, revokedAt }: Invitation): z.output<typeof invite> {
  return {
    ...{ id: made.key, email: made.email, role: made.role },
    ...{ createdAt: iso(made.time), expiresAt: iso(made.expiresAt) },
    ...{ acceptedAt: isoOrNull(acceptedAt), revokedAt: isoOrNull(revokedAt) },
  };
}
