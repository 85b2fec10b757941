import { isDeepStrictEqual } from 'node:util';
import { auditLog } from '../../consensus/index.js';
import { logOf } from '../governance/rules.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import { messageOf } from '../runtime/log.js';
import { StagedStore } from '../storage/staged-store.js';
import type { Store } from '../storage/store.js';
import {
  Affiliation,
  FEDERATIONS_PREFIX,
  outcomesKey,
  type Records,
  UNWATCHED,
} from './records.js';

/**
 * Checks each federation that a store has records of: the founding certificate, and from there each
 * decision against the voters of its time. Returns how many decisions hold.
 */
export async function auditFederations(store: Store, problems: string[]): Promise<number> {
  const affiliation = new Affiliation(new StagedStore(store), UNWATCHED);
  const attempt = async (what: string, step: () => unknown): Promise<void> => {
    try {
      await step();
    } catch (error) {
      problems.push(`${what}: ${messageOf(error)}`);
    }
  };

  const ids = new Set<Hash>();
  await attempt('the federation', async () => {
    for await (const key of store.keys({ prefix: FEDERATIONS_PREFIX })) {
      ids.add(key.slice(FEDERATIONS_PREFIX.length).slice(0, 2 * HASH_BYTES));
      // Reading a value checks its checksum.
      store.get(key);
    }
    affiliation.current();
  });

  let decisions = 0;
  for (const id of ids) {
    await attempt(`the log of federation ${id}`, async () => {
      const records = affiliation.recordsOf(id);
      const read = (key: string): string | undefined => records.readLog(key);
      let last = 0;
      for (const { decision, result } of auditLog({ ...logOf(affiliation.foundingOf(id)), read })) {
        last = decision.slot;
        if (
          !isDeepStrictEqual(records.get(outcomesKey(last)), JSON.parse(JSON.stringify(result)))
        ) {
          throw new Error(`the outcome of slot ${last} is not what its decision brought about`);
        }
        decisions++;
      }
      if ((await countOutcomes(store, records)) > last)
        throw new Error(`slot ${last + 1} is missing`);
    });
  }
  return decisions;
}

async function countOutcomes(store: Store, records: Records): Promise<number> {
  const keys: string[] = [];
  for await (const key of store.keys({ prefix: records.outcomesPrefix })) keys.push(key);
  return keys.length;
}
