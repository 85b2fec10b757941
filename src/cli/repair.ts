import { rmSync } from 'node:fs';
import { Identity } from '../ledger/identity.js';
import { type Repair, repairStore } from '../node/repair.js';
import { type Verification, verifyStore } from '../node/verify.js';
import { messageOf } from '../runtime/log.js';
import { StoreReplacement } from '../storage/store-replacement.js';

const NEW_STORE = 'store';

export interface RepairReport extends Repair {
  /** What was wrong before. */
  readonly repaired: readonly string[];
  /** Of the new store. */
  readonly verification: Verification;
  /** The folder of the old store, which is kept if anything could not be rebuilt. */
  readonly kept: string | undefined;
}

/** The directory changes only at the end, and only to a store that has passed every check. */
export async function repairDirectory(path: string): Promise<RepairReport> {
  const replacement = await StoreReplacement.begin(path);
  try {
    const { old, secretKey, whyMended } = replacement;
    showStep('1/3 checking the store');
    const found = await verifyStore(old, await replacement.newStore('before')).then(
      ({ problems }) => problems,
      (error: unknown) => [messageOf(error)],
    );

    showStep('2/3 building a new one');
    const store = await replacement.newStore(NEW_STORE);
    const options = { self: new Identity(secretKey).id, mayHaveGaps: whyMended !== undefined };
    const repair = await repairStore(old, store, options);

    showStep('3/3 checking that');
    const verification = await verifyStore(store, await replacement.newStore('after'));
    const [problem] = verification.problems;
    if (problem !== undefined)
      throw new Error(`cannot repair ${path}, which is unchanged: ${problem}`);

    // A repair that is killed from here on could not tell them again.
    for (const loss of repair.losses) showStep(`about to lose: ${loss}`);
    const aside = await replacement.commit(NEW_STORE);
    const kept = repair.losses.length > 0 ? aside : undefined;
    if (aside !== undefined && kept === undefined) rmSync(aside, { recursive: true });
    const repaired = whyMended === undefined ? found : [whyMended, ...found];
    return { ...repair, repaired, verification, kept };
  } finally {
    await replacement.close();
  }
}

function showStep(step: string): void {
  process.stderr.write(`${step}\n`);
}
