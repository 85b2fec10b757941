import type { NodeId } from '../ledger/identity.js';

export type FederationMode = 'closed' | 'open';

export type Role = 'voter' | 'replica' | 'pending' | 'expelled';

/** This node's place in its federation. */
export interface Standing {
  readonly federationId: string | null;
  readonly mode: FederationMode;
  readonly role: Role;
  readonly members: number;
  readonly voters: number;
}

/** All that the rest of the node asks of governance. */
export interface Membership {
  /** Whether to exchange anything with this node. */
  admits(node: NodeId): boolean;
  standing(): Standing;
}
