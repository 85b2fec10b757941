import type { ADMIN_OPERATIONS } from '../protocol/table/admin.js';
import type { HandlersOf } from './handlers.js';
import { VOID } from './results.js';
import { serverInfo } from './sessions.js';

export const adminHandlers: HandlersOf<typeof ADMIN_OPERATIONS> = {
  admin_accept_connections({ sessions }, { accept }) {
    sessions.isAccepting = accept;
    return VOID;
  },

  admin_is_accepting_connections: ({ sessions }) => ({
    type: 'boolean',
    value: sessions.isAccepting,
  }),

  admin_active_sessions({ node, sessions }) {
    const value = sessions.all().map(({ id, club }) => {
      const held = club === undefined || node.access.accounts.hasLapsed(id) ? [] : [club];
      return {
        ...{ session_id: id, is_logged_in: held.length > 0, authority_clubs: held },
        ...{ initial_login: club ?? null, grabbed_work_count: node.grabs.countHeldBy(id) },
      };
    });
    return { type: 'session_infos', value };
  },

  admin_shutdown({ node, sessions }) {
    // After the reply, which is queued once this returns.
    node.clock.soon(() => sessions.shutDown());
    return VOID;
  },

  admin_server_info: serverInfo,
};
