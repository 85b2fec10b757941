import { BUILT_IN_CLUBS, PUBLIC_CLUB } from '../protocol/shapes.js';
import type { Handlers } from './handlers.js';
import { VOID } from './results.js';

export const sessionHandlers: Handlers<'session_' | 'server_'> = {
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
    return { type: 'id', value: PUBLIC_CLUB };
  },

  server_stats: ({ node, sessions, version }) => ({
    type: 'server_info',
    value: {
      version,
      session_count: sessions.count,
      work_count: node.reader.count,
      club_count: Object.keys(BUILT_IN_CLUBS).length,
      edition_count: 0,
      is_accepting_connections: true,
    },
  }),
};
