import type { NodeId } from '../ledger/identity.js';
import type { FederationMode, Membership, Standing } from './membership.js';

/** What a node knows of others without asking anyone. */
export interface Acquaintances {
  /** Whether the operator named this node with `--peer`. */
  names(node: NodeId): boolean;
  readonly namesAnyone: boolean;
  /** How many other nodes it has met, or been told of by those it met. */
  readonly knownCount: number;
}

/**
 * Membership that each operator settles alone: a node admits the peers that it names, or anyone in
 * open mode. Nothing is put to a vote, so there are no voters and no founding to take an id from.
 */
export class NamedMembership implements Membership {
  constructor(
    private readonly mode: FederationMode,
    private readonly acquaintances: Acquaintances,
  ) {}

  admits(node: NodeId): boolean {
    return this.mode === 'open' || this.acquaintances.names(node);
  }

  standing(): Standing {
    const { namesAnyone, knownCount } = this.acquaintances;
    const role = namesAnyone && knownCount === 0 ? 'pending' : 'replica';
    return { federationId: null, mode: this.mode, role, members: knownCount + 1, voters: 0 };
  }
}
