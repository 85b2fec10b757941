import type { Identity } from '../ledger/identity.js';
import type { AddressBook } from '../replication/address-book.js';
import type { Replicator } from '../replication/replicator.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Notices } from '../runtime/notices.js';
import type { Random } from '../runtime/random.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Settings } from '../storage/settings.js';
import type { StagedStore } from '../storage/staged-store.js';

/** What the parts of the governance plane share. */
export interface Context {
  readonly identity: Identity;
  readonly store: StagedStore;
  readonly commit: GroupCommit;
  readonly settings: Settings;
  readonly book: AddressBook;
  readonly replicator: Pick<Replicator, 'topology' | 'members' | 'dialer' | 'drops'>;
  readonly clock: Clock;
  readonly random: Random;
  readonly log: Log;
  readonly notices: Notices;
  /** Whether the node holds anything that some may not read. */
  readonly restrictsReading: () => boolean;
  /** Asks for another look at all that is waiting, once the present step is over. */
  readonly attend: () => void;
}

export function isReachable({ identity, replicator }: Context, node: string): boolean {
  return node === identity.id || replicator.topology.isReachable(node);
}
