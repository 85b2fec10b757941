import { Identity } from '../ledger/identity.js';
import { openDataDirectory } from '../storage/data-directory.js';

export async function init(path: string): Promise<void> {
  const { store, secretKey, created } = await openDataDirectory(path, { create: true });
  await store.close();
  if (!created) throw new Error(`${path} is already initialized`);
  process.stdout.write(`initialized ${path} for node ${new Identity(secretKey).id}\n`);
}
