import type { Request } from '../protocol/frames.js';
import { type OperationName, OPERATIONS } from '../protocol/operations.js';
import type { Result } from '../protocol/results.js';
import { accountHandlers } from './accounts.js';
import { adminHandlers } from './admin.js';
import { blobHandlers } from './blobs.js';
import { clubHandlers } from './clubs.js';
import { documentHandlers } from './documents.js';
import { editionHandlers } from './editions.js';
import { endorsementHandlers } from './endorsements.js';
import { federationHandlers } from './federation.js';
import { governanceHandlers } from './governance.js';
import type { Caller, Handlers } from './handlers.js';
import { linkHandlers } from './links.js';
import { authorize } from './permissions.js';
import { recorderHandlers } from './recorders.js';
import { rightHandlers } from './rights.js';
import { sessionHandlers } from './sessions.js';
import { sharingHandlers } from './sharing.js';
import { viewHandlers } from './views.js';
import { workHandlers } from './works.js';

const handlers: Handlers = {
  ...sessionHandlers,
  ...accountHandlers,
  ...clubHandlers,
  ...workHandlers,
  ...viewHandlers,
  ...rightHandlers,
  ...adminHandlers,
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
  const { permission } = OPERATIONS[op];
  caller.sessions.requestCount++;
  authorize(caller, permission, payload);
  const result = handlers[op](caller, payload);
  if (!(result instanceof Promise) || permission !== 'read') return result;
  // A search takes time, and the right may have gone meanwhile.
  return result.then((value: Result) => {
    authorize(caller, permission, payload);
    return value;
  });
}
