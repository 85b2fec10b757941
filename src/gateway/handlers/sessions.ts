import { createHash, timingSafeEqual } from 'node:crypto';
import { ProtocolError } from '../protocol/errors.js';
import { BUILT_IN_CLUBS, PUBLIC_CLUB } from '../protocol/shapes.js';
import type { SESSION_OPERATIONS } from '../protocol/table/sessions.js';
import type { HandlersOf } from './handlers.js';
import { VOID } from './results.js';

export const sessionHandlers: HandlersOf<typeof SESSION_OPERATIONS> = {
  session_connect(caller) {
    if (!caller.sessions.isLive(caller.session)) caller.session = caller.sessions.begin();
    return { type: 'id', value: caller.session.id };
  },

  session_disconnect({ sessions, session }) {
    sessions.end(session);
    return VOID;
  },

  session_login_public({ session }) {
    session.isLoggedIn = true;
    session.isOperator = false;
    return { type: 'id', value: PUBLIC_CLUB };
  },

  session_authenticate({ session, token }, { club_id, credential }) {
    if (!Object.values(BUILT_IN_CLUBS).includes(club_id)) {
      throw new ProtocolError('club_not_found', `there is no club ${club_id}`);
    }
    const isOperator = club_id === BUILT_IN_CLUBS.admin && isSameSecret(credential, token);
    if (!isOperator && (club_id !== PUBLIC_CLUB || credential !== null)) {
      throw new ProtocolError('lock_failed', `that credential does not open club ${club_id}`);
    }
    session.isLoggedIn = true;
    session.isOperator = isOperator;
    return { type: 'ids', value: [club_id] };
  },

  server_stats: ({ node, sessions, version }) => ({
    type: 'server_info',
    value: {
      version,
      session_count: sessions.count,
      work_count: node.reader.count,
      club_count: Object.keys(BUILT_IN_CLUBS).length,
      edition_count: node.hypertext.editions.count,
      is_accepting_connections: true,
    },
  }),
};

function isSameSecret(given: string | null, secret: string | undefined): boolean {
  if (given === null || secret === undefined) return false;
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(secret));
}
