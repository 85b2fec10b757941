import crypto, { type KeyObject } from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import { LRUCache } from 'lru-cache';

const VERDICTS_MAX = 20_000;

/**
 * Every simulated node checks the same signatures, which would be a quarter of the work. In this
 * process, each key, message and signature is checked once, for real, and the verdict is shared.
 */
export function shareVerification(): void {
  const { verify } = crypto;
  const numbers = new WeakMap<KeyObject, number>();
  const verdicts = new LRUCache<string, boolean>({ max: VERDICTS_MAX });
  let keyCount = 0;
  const shared = (
    algorithm: null,
    data: Uint8Array,
    key: KeyObject,
    signature: Uint8Array,
  ): boolean => {
    const number = numbers.get(key) ?? ++keyCount;
    numbers.set(key, number);
    const name = `${number} ${data.length} ${Buffer.concat([data, signature]).toString('latin1')}`;
    const verdict = verdicts.get(name) ?? verify(algorithm, data, key, signature);
    verdicts.set(name, verdict);
    return verdict;
  };
  Object.assign(crypto, { verify: shared });
  syncBuiltinESMExports();
}
