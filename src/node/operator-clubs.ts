import { clubBodies, type ClubCreation } from '../access/club-bodies.js';
import type { Author } from '../content/terms.js';
import { fromHex, toHex } from '../ledger/bytes.js';
import { type Change, nameChange } from '../ledger/change.js';
import { Domain, type Hash, hashOf } from '../ledger/hash.js';
import { Identity } from '../ledger/identity.js';
import type { Settings } from '../storage/settings.js';

const SETTING = 'operator-key';
const SALT_BYTES = 16;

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
    this.admin = creation(null, {
      account: { key: this.key.id, salt: toHex(new Uint8Array(SALT_BYTES)) },
    });
    this.access = creation(this.admin.hash, {});
  }

  /** Call it before the clubs are first written to the ledger. */
  keep(): void {
    this.settings.set(SETTING, this.secret);
  }
}

function creation(author: Author, fields: ClubCreation): Change {
  const body = clubBodies.create(fields);
  return nameChange({
    subject: null,
    author,
    origin: null,
    writer: 0,
    counter: 0,
    parents: [],
    body,
  });
}
