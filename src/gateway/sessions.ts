import type { Grabs } from '../node/grabs.js';

/** Numbers start again from 1 after this; larger ones stand for other nodes' sessions. */
const SESSION_NUMBER_MAX = 2 ** 32 - 1;

export interface Session {
  readonly id: number;
  isLoggedIn: boolean;
  isOperator: boolean;
}

/** The sessions that have begun and not ended. */
export class Sessions {
  /** Of all sessions, since start-up. */
  requestCount = 0;
  /** Whether new clients are let in. */
  isAccepting = true;
  shutDown: () => void = () => undefined;
  /** Resolves when the operator asks the node to stop. */
  readonly shutdown = new Promise<void>((resolve) => (this.shutDown = resolve));
  private readonly live = new Map<number, Session>();
  private lastId = 0;

  constructor(private readonly grabs: Grabs) {}

  get count(): number {
    return this.live.size;
  }

  begin(): Session {
    do this.lastId = (this.lastId % SESSION_NUMBER_MAX) + 1;
    while (this.live.has(this.lastId));
    const session = { id: this.lastId, isLoggedIn: false, isOperator: false };
    this.live.set(session.id, session);
    return session;
  }

  isLive(session: Session): boolean {
    return this.live.get(session.id) === session;
  }

  end(session: Session): void {
    if (!this.isLive(session)) return;
    this.live.delete(session.id);
    this.grabs.releaseAll(session.id);
  }
}
