// Signing up and in. An account here is the same club that protocol v2 signs in to.
import { z } from 'zod';
import { text } from '../../../content/json-body.js';
import type { Hash } from '../../../ledger/hash.js';
import type { Proof } from '../../../access/club-bodies.js';
import { COOKIE_LIFE_MS } from '../../../node/publishing/credentials.js';
import { present } from '../../../runtime/invariant.js';
import { EMAIL_LENGTH_MAX, PASSWORD_BYTES_MAX } from '../../../runtime/limits.js';
import { Refusal } from '../../../runtime/refusal.js';
import { newKeyOf } from '../../handlers/accounts.js';
import { accountWith, prove } from '../../handlers/credentials.js';
import type { Caller } from '../../handlers/handlers.js';
import { isOperatorToken } from '../../handlers/sessions.js';
import { bearerOf } from '../../http/http-callers.js';
import type { Call } from '../call.js';
import { COOKIE_NAME, cookieOf } from '../callers.js';
import { RestError } from '../errors.js';
import { route } from '../route.js';
import { givenName, iso, string, timestamp, yes } from '../shapes.js';

const PASSWORD_LENGTH_MIN = 8;

const address = text.trim().toLowerCase().min(1).max(EMAIL_LENGTH_MAX, { abort: true });
export const email = address.regex(
  /^[^\s@\p{C}]+@[^\s@.\p{C}]+(\.[^\s@.\p{C}]+)+$/u,
  'not an address',
);
const password = text
  .min(1)
  .refine(
    (given) => Buffer.byteLength(given) <= PASSWORD_BYTES_MAX,
    `at most ${PASSWORD_BYTES_MAX} bytes`,
  );

const signUp = z.object({ email, password: password.min(PASSWORD_LENGTH_MIN), name: givenName });
const signIn = z.object({ email: address, password });
const user = z.object({
  id: string,
  email: string,
  name: string,
  emailVerified: z.literal(false),
  role: z.literal('viewer'),
});
const signedIn = z.object({ token: string, user });
const session = z.object({
  id: string,
  userId: string,
  createdAt: timestamp,
  expiresAt: timestamp,
});

export const accountRoutes = [
  route({
    method: 'POST',
    path: '/sign-up/email',
    tag: 'Accounts',
    summary:
      "Makes an account with its organisation, and signs in. Where strangers may not write, it takes the operator's token",
    body: signUp,
    response: signedIn,
    async handle(call) {
      const { services, request, node } = call;
      const isOperator = isOperatorToken(services, bearerOf(request) ?? '');
      if (request.visitor.access !== 'write' && !isOperator) {
        const message =
          'On this node only the operator makes accounts; send admin.token as the Bearer';
        throw new RestError(403, message, { code: 'SIGNUP_DISABLED' });
      }
      const { password: secret, ...person } = await call.fields(signUp);
      if (!isOperator) services.sessions.signInLimit.count(request.visitor.address);
      checkFree(call, person.email);
      const { pair, ...key } = await inSession(call, (caller) =>
        newKeyOf(caller, { password: secret }),
      );
      checkFree(call, person.email);
      const { accounts, clubs } = node.access;
      const account = clubs.createPerson(person, key);
      return admit(call, account, accounts.proofBy(present(pair), account, accounts.signInHere));
    },
  }),
  route({
    method: 'POST',
    path: '/sign-in/email',
    tag: 'Accounts',
    summary: 'Signs in at this node. An account that was made over v2 gives its name as `email`',
    body: signIn,
    response: signedIn,
    async handle(call) {
      const given = await call.fields(signIn);
      const { accounts, clubs } = call.node.access;
      const { account, proof } = await inSession(call, (caller) => {
        const candidates = clubs.named(given.email).flatMap((id) => accountWith(caller, id) ?? []);
        return prove(caller, candidates, accounts.signInHere, {
          type: 'password',
          password: given.password,
        });
      }).catch((error: unknown) => {
        if (!(error instanceof Refusal && error.code === 'lock_failed')) throw error;
        throw new RestError(401, 'Invalid email or password', {
          code: 'INVALID_EMAIL_OR_PASSWORD',
        });
      });
      return admit(call, account, proof);
    },
  }),
  route({
    method: 'GET',
    path: '/get-session',
    tag: 'Accounts',
    summary: "The cookie's session, or null",
    response: z.object({ session, user }).nullable(),
    handle(call) {
      const cookie = cookieOf(call.services, call.request);
      if (cookie === undefined) return null;
      const { account, digest, createdAt } = cookie;
      const times = { createdAt: iso(createdAt), expiresAt: iso(createdAt + COOKIE_LIFE_MS) };
      return { session: { id: digest, userId: account, ...times }, user: userOf(call, account) };
    },
  }),
  route({
    method: 'POST',
    path: '/sign-out',
    tag: 'Accounts',
    summary: "Ends the cookie's session",
    response: z.object({ success: yes }),
    handle(call) {
      const cookie = cookieOf(call.services, call.request);
      if (cookie !== undefined) call.publishing.credentials.endCookie(cookie);
      setCookie(call, '', 0);
      return { success: true as const };
    },
  }),
];

/** Passwords are worked on for a session. */
async function inSession<Result>(
  { services, request }: Call,
  task: (caller: Caller) => Promise<Result>,
): Promise<Result> {
  const caller = { ...services, visitor: request.visitor, session: services.sessions.begin() };
  return task(caller).finally(() => services.sessions.end(caller.session));
}

function checkFree({ node }: Call, name: string): void {
  if (node.access.clubs.named(name).length === 0) return;
  throw new RestError(422, 'An account already has that address', { code: 'USER_ALREADY_EXISTS' });
}

async function admit(call: Call, account: Hash, proof: Proof): Promise<z.output<typeof signedIn>> {
  const { organisations, credentials } = call.publishing;
  call.node.access.accounts.grant(account, proof);
  organisations.establish(account);
  const token = await credentials.issueCookie(account);
  setCookie(call, token, COOKIE_LIFE_MS);
  return { token, user: userOf(call, account) };
}

function userOf({ publishing }: Call, id: Hash): z.output<typeof user> {
  return { id, ...publishing.organisations.personOf(id), emailVerified: false, role: 'viewer' };
}

function setCookie({ headers, request }: Call, value: string, lifeMs: number): void {
  const secure = request.origin.startsWith('https:') ? '; Secure' : '';
  const attributes = `Max-Age=${lifeMs / 1000}; Path=/; HttpOnly; SameSite=Lax${secure}`;
  headers['set-cookie'] = `${COOKIE_NAME}=${value}; ${attributes}`;
}
