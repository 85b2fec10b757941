// Every route, in the order in which paths are tried.
import type { Route } from './route.js';
import { accountRoutes } from './routes/accounts.js';
import { collectionsRoute, documentRoutes, naturalKeyRoutes } from './routes/documents.js';
import { inviteRoutes } from './routes/invites.js';
import { keyRoutes } from './routes/keys.js';
import { organisationRoutes } from './routes/organisations.js';
import { permissionRoutes } from './routes/permissions.js';
import { schemaRoutes } from './routes/schemas.js';
import { sharingRoutes } from './routes/sharing.js';
import { treeRoutes } from './routes/trees.js';
import { versionRoutes } from './routes/versions.js';
import { workRoutes } from './routes/works.js';

export const ACCOUNT_ROUTES: readonly Route[] = accountRoutes;

/** They are served under `/api` too. */
export const MANAGEMENT_ROUTES: readonly Route[] = [
  ...organisationRoutes,
  ...keyRoutes,
  ...inviteRoutes,
  ...permissionRoutes,
];

export const ROUTES: readonly Route[] = [
  ...MANAGEMENT_ROUTES,
  collectionsRoute,
  ...workRoutes,
  ...naturalKeyRoutes,
  ...schemaRoutes,
  ...treeRoutes,
  ...sharingRoutes,
  ...documentRoutes,
  ...versionRoutes,
];

export const PUBLIC_ROUTES: readonly Route[] = ROUTES.filter(({ isPublic }) => isPublic);

/** No collection has one of these names: our own routes do, or those of WREN that we lack. */
export const RESERVED_NAMES: ReadonlySet<string> = new Set([
  ...ROUTES.map(firstSegmentOf).filter((name) => !name.startsWith('{')),
  ...['orgs', 'groups', 'webhooks', 'retention', 'projects', 'impersonation'],
  ...['connected-apps', 'landing-stats', '_events'],
]);

export function firstSegmentOf({ path }: Route): string {
  return path.split('/')[1] ?? '';
}
