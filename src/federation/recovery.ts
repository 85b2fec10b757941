import type { Founding } from '../governance/founding.js';
import { DEFAULT_POLICY } from '../governance/policy.js';
import type { Identity } from '../ledger/identity.js';
import { AddressBook } from '../replication/address-book.js';
import type { Clock } from '../runtime/clock.js';
import type { Random } from '../runtime/random.js';
import { GroupCommit } from '../storage/group-commit.js';
import { Settings } from '../storage/settings.js';
import { StagedStore } from '../storage/staged-store.js';
import type { Store } from '../storage/store.js';
import { openReplica } from './council.js';
import { HeldInvitation } from './held-invitation.js';
import { Affiliation, newFounding } from './records.js';

export interface RecoveryOptions {
  readonly store: Store;
  readonly identity: Identity;
  readonly clock: Clock;
  readonly random: Random;
}

/**
 * Makes a stopped node the only voter of a new federation. Its ledger stays as it is, and the old
 * federation's policy, expulsions and takedowns carry over. Only a new invite leads it back.
 */
export async function recoverFederation(options: RecoveryOptions): Promise<Founding> {
  const { identity, clock } = options;
  const store = new StagedStore(options.store);
  const commit = new GroupCommit(store, clock, () => undefined);
  const affiliation = new Affiliation(store, commit);
  const old = affiliation.current();
  const charter = old && openReplica(old, affiliation.recordsOf(old.id), identity).state;
  const { policy = DEFAULT_POLICY, former = [], takedowns = [] } = charter ?? {};
  // A retired key may have been stolen, and so is kept out as an expelled one is.
  const expelled = former.flatMap(({ node, how }) =>
    how === 'left' || node === identity.id ? [] : node,
  );
  const carried = { policy, expelled, takedowns: [...takedowns], predecessor: old?.id ?? null };
  const founding = newFounding(options, carried);

  if (old !== undefined) affiliation.abandon(old.id);
  affiliation.noteSafeIn(founding.id);
  affiliation.enter(founding);
  const settings = new Settings(store, commit);
  // Standing approvals were given for the old federation, and most of those named are gone.
  new AddressBook(settings).forgetNamed();
  new HeldInvitation(settings).finish();
  const failure = commit.failure.then((error) => Promise.reject(error as Error));
  await Promise.race([failure, new Promise<void>((resolve) => commit.afterFlush(resolve))]);
  return founding;
}
