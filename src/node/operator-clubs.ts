import { unsalted } from '../access/challenge.js';
import { clubBodies } from '../access/club-bodies.js';
import { commonCreation } from '../content/creations.js';
import { fromHex } from '../ledger/bytes.js';
import type { Change } from '../ledger/change.js';
import { Domain, type Hash, hashOf } from '../ledger/hash.js';
import { Identity } from '../ledger/identity.js';
import type { Settings } from '../storage/settings.js';

const SETTING = 'operator-key';

/**
 * Clubs 1001 and 1002 of this node: the operator's account, and a group that it owns. Their key is
 * drawn from the node's, so a wiped node has the same ones, and then kept, so a new node key does too.
 */
export class OperatorClubs {
  readonly key: Identity;
  readonly admin: Change;
  readonly access: Change;
  private readonly secret: Hash;

  constructor(
    nodeKey: Uint8Array,
    private readonly settings: Settings,
  ) {
    const kept = settings.get(SETTING) as Hash | undefined;
    this.secret = kept ?? hashOf(Domain.operator, (out) => out.raw(nodeKey));
    this.key = new Identity(fromHex(this.secret));
    this.admin = commonCreation(clubBodies.create({ account: unsalted(this.key.id) }));
    this.access = commonCreation(clubBodies.create({}), this.admin.hash);
  }

  /** Call it before the clubs are first written to the ledger. */
  keep(): void {
    this.settings.set(SETTING, this.secret);
  }
}
