import { auditLog } from '../../consensus/index.js';
import type { Outcome } from '../governance/events.js';
import type { Founding } from '../governance/founding.js';
import { logOf } from '../governance/rules.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import type { Salvage } from '../storage/salvage.js';
import type { StagedStore } from '../storage/staged-store.js';
import {
  Affiliation,
  CUT_PROMOTION,
  FEDERATIONS_PREFIX,
  foundingIn,
  outcomesKey,
  UNWATCHED,
} from './records.js';

const DECISIONS_PER_FLUSH = 256;

/** Copies what holds of each federation's records. Returns a line for each loss. */
export async function repairFederations(old: Salvage, store: StagedStore): Promise<string[]> {
  const affiliation = new Affiliation(store, UNWATCHED);
  const ids = new Set<Hash>();
  for await (const [key] of old.entries(FEDERATIONS_PREFIX)) {
    ids.add(key.slice(FEDERATIONS_PREFIX.length).slice(0, 2 * HASH_BYTES));
  }
  const currentId = affiliation.currentId();
  if (currentId !== undefined) ids.add(currentId);

  const losses: string[] = [];
  const kept: { founding: Founding; slot: number }[] = [];
  for (const id of ids) {
    const founding = foundingIn(old, id);
    if (founding === undefined) {
      const advice = 'start the node with --peer <a member> to rejoin';
      losses.push(`the founding certificate of federation ${id}, and with it the log; ${advice}`);
      if (id === currentId) affiliation.forgetCurrent();
      continue;
    }
    const { slot, isWhole } = await copyRecords(old, store, founding);
    if (!isWhole) {
      const what = `open votes, and any decisions after slot ${slot}, of federation ${id}`;
      losses.push(`${what}; decisions are fetched again from peers`);
    }
    if (!affiliation.abandoned().includes(id)) kept.push({ founding, slot });
  }

  // A node that has moved was alone where it came from, so the longer log is the likelier one.
  const [likeliest] = kept.sort((a, b) => b.slot - a.slot);
  if (currentId === undefined && likeliest !== undefined) {
    affiliation.enter(likeliest.founding);
    losses.push(`which federation this node is in; it takes ${likeliest.founding.id}`);
  }
  await store.flush();
  return losses;
}

/** Of a log that is not whole, only the certified decisions up to the damage are kept. */
async function copyRecords(
  old: Salvage,
  store: StagedStore,
  founding: Founding,
): Promise<{ slot: number; isWhole: boolean }> {
  const records = new Affiliation(store, UNWATCHED).recordsOf(founding.id);
  const { logPrefix, outcomesPrefix } = records;
  let lastRead: readonly [key: string, text: string | undefined] = ['', undefined];
  const read = (key: string): string | undefined => {
    const bytes = old.get(logPrefix + key);
    lastRead = [key, bytes && new TextDecoder().decode(bytes)];
    return lastRead[1];
  };

  let slot = 0;
  let isWhole = true;
  const decisions = auditLog({ ...logOf(founding), read });
  for (;;) {
    let step: ReturnType<typeof decisions.next>;
    try {
      step = decisions.next();
    } catch {
      // Damaged data can make its reader fail in any way.
      isWhole = false;
      break;
    }
    if (step.done === true) break;
    slot = step.value.decision.slot;
    // The audit yields each decision straight after reading it.
    records.writeLog(...lastRead);
    records.set(outcomesKey(slot), step.value.result);
    if (slot % DECISIONS_PER_FLUSH === 0) await store.flush();
  }
  // An outcome without its decision shows that the log has lost its end.
  if (old.get(`${FEDERATIONS_PREFIX}${founding.id}/${outcomesKey(slot + 1)}`)) isWhole = false;

  for await (const [key, value] of old.entries(`${FEDERATIONS_PREFIX}${founding.id}/`)) {
    if (key.startsWith(outcomesPrefix) || store.get(key) !== undefined) continue;
    if (isWhole || !key.startsWith(logPrefix)) store.put(key, value);
  }
  for await (const [, value] of old.entries(outcomesPrefix)) {
    const outcomes = (JSON.parse(new TextDecoder().decode(value)) ?? []) as Outcome[];
    for (const { slot: at, events } of outcomes) {
      const known = Math.max(slot, (records.get(CUT_PROMOTION) ?? 0) as number);
      if (at > known && events.some(({ type }) => type === 'promoted'))
        records.set(CUT_PROMOTION, at);
    }
  }
  return { slot, isWhole };
}
