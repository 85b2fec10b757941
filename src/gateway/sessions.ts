import { createHash } from 'node:crypto';
import type { Node } from '../node/node.js';
import type { Random } from '../runtime/random.js';
import { systemRandom } from '../runtime/system.js';
import { Passwords } from './passwords.js';
import { SignInLimit } from './sign-in-limit.js';

/** Numbers start again from 1 after this; larger ones stand for other nodes' sessions. */
const SESSION_NUMBER_MAX = 2 ** 32 - 1;
const TICKET_BYTES = 24;

export interface Session {
  readonly id: number;
  /** The club that it is logged in to. */
  club: number | undefined;
  /** Those that its last `session_login` may have meant. */
  candidates: readonly number[];
  /** Of the challenge that it has been given and has not answered. */
  nonce: string | undefined;
  ticket: string | undefined;
}

/** The sessions that have begun and not ended, and what they share. */
export class Sessions {
  /** Of all sessions, since start-up. */
  requestCount = 0;
  /** Told of each request that is answered. */
  observe: ((op: string, outcome: string, durationMs: number) => void) | undefined;
  /** Whether new clients are let in. */
  isAccepting = true;
  shutDown: () => void = () => undefined;
  /** Resolves when the operator asks the node to stop. */
  readonly shutdown = new Promise<void>((resolve) => (this.shutDown = resolve));
  readonly passwords = new Passwords();
  readonly signInLimit: SignInLimit;
  private readonly live = new Map<number, Session>();
  /** By each ticket's digest, so that how long a lookup takes tells nothing. */
  private readonly ticketed = new Map<string, Session>();
  private lastId = 0;

  constructor(
    private readonly node: Node,
    private readonly random: Random = systemRandom,
  ) {
    this.signInLimit = new SignInLimit(node.clock);
  }

  get count(): number {
    return this.live.size;
  }

  all(): Session[] {
    return [...this.live.values()];
  }

  begin(): Session {
    do this.lastId = (this.lastId % SESSION_NUMBER_MAX) + 1;
    while (this.live.has(this.lastId));
    const session = {
      id: this.lastId,
      club: undefined,
      candidates: [],
      nonce: undefined,
      ticket: undefined,
    };
    this.live.set(session.id, session);
    return session;
  }

  isLive(session: Session): boolean {
    return this.live.get(session.id) === session;
  }

  /** It gives up its ticket. */
  logOut(session: Session): void {
    this.node.access.accounts.forget(session.id);
    if (session.ticket !== undefined) this.ticketed.delete(digestOf(session.ticket));
    session.club = session.ticket = undefined;
  }

  end(session: Session): void {
    if (!this.isLive(session)) return;
    this.logOut(session);
    this.live.delete(session.id);
    this.node.grabs.releaseAll(session.id);
  }

  /** What an HTTP request shows to act as this session. */
  ticketOf(session: Session): string {
    session.ticket ??= Buffer.from(this.random.bytes(TICKET_BYTES)).toString('base64url');
    this.ticketed.set(digestOf(session.ticket), session);
    return session.ticket;
  }

  withTicket(ticket: string): Session | undefined {
    return this.ticketed.get(digestOf(ticket));
  }
}

export function digestOf(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}
