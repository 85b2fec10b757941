import type { FastifyRequest } from 'fastify';
import { PUBLIC_CLUB } from '../../content/terms.js';
import type { Caller } from '../handlers/handlers.js';
import { isOperatorToken, logInOperator } from '../handlers/sessions.js';
import { ProtocolError } from '../protocol/errors.js';
import type { Visitor } from '../visitor.js';

export function bearerOf({ headers }: Pick<FastifyRequest, 'headers'>): string | undefined {
  return /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
}

/**
 * Runs a task as whoever sent a request: a session that has given it its ticket, the operator, or
 * the public. No cookie is read, so no other site's page can act with a user's rights.
 */
export async function asCaller<Result>(
  shared: Omit<Caller, 'session' | 'visitor'>,
  visitor: Visitor,
  request: FastifyRequest,
  task: (caller: Caller) => Promise<Result>,
): Promise<Result> {
  const { sessions } = shared;
  const bearer = bearerOf(request);
  const { ticket = bearer } = request.query as { ticket?: unknown };
  const ticketed = typeof ticket === 'string' ? sessions.withTicket(ticket) : undefined;
  if (ticketed !== undefined) return task({ ...shared, visitor, session: ticketed });

  const isOperator = bearer !== undefined && isOperatorToken(shared, bearer);
  if (ticket !== undefined && !isOperator) {
    throw new ProtocolError('lock_failed', 'that is no ticket of a session that is signed in');
  }
  const caller = { ...shared, visitor, session: sessions.begin() };
  caller.session.club = isOperator ? logInOperator(caller) : PUBLIC_CLUB;
  return task(caller).finally(() => sessions.end(caller.session));
}
