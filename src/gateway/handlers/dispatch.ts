import { ProtocolError } from '../protocol/errors.js';
import type { Request } from '../protocol/frames.js';
import type { Permission } from '../protocol/operation.js';
import { type OperationName, OPERATIONS } from '../protocol/operations.js';
import type { Result } from '../protocol/results.js';
import { blobHandlers } from './blobs.js';
import { documentHandlers } from './documents.js';
import { editionHandlers } from './editions.js';
import { endorsementHandlers } from './endorsements.js';
import { federationHandlers } from './federation.js';
import { governanceHandlers } from './governance.js';
import type { Caller, Handlers } from './handlers.js';
import { linkHandlers } from './links.js';
import { recorderHandlers } from './recorders.js';
import { sessionHandlers } from './sessions.js';
import { sharingHandlers } from './sharing.js';
import { workHandlers } from './works.js';

const handlers: Handlers = {
  ...sessionHandlers,
  ...workHandlers,
  ...editionHandlers,
  ...linkHandlers,
  ...sharingHandlers,
  ...endorsementHandlers,
  ...recorderHandlers,
  ...documentHandlers,
  ...blobHandlers,
  ...federationHandlers,
  ...governanceHandlers,
};

export function dispatch<Name extends OperationName>(
  caller: Caller,
  { op, payload }: Request<Name>,
): Result | Promise<Result> {
  caller.sessions.requestCount++;
  authorize(caller, OPERATIONS[op].permission);
  return handlers[op](caller, payload);
}

export function authorize({ sessions, session }: Caller, permission: Permission): void {
  if (permission === 'none' || permission === 'read') return;
  if (!sessions.isLive(session)) {
    throw new ProtocolError('session_not_found', 'the session has ended; send session_connect');
  }
  if (permission === 'admin' && !session.isOperator) {
    throw new ProtocolError('admin_required', "sign in to club 1001 with the node's admin.token");
  }
  if (permission === 'login' && !session.isLoggedIn) {
    throw new ProtocolError('not_authorized', 'log in first, for example by session_login_public');
  }
}
