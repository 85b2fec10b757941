import { LRUCache } from 'lru-cache';
import { Allowance } from '../runtime/allowance.js';
import type { Clock } from '../runtime/clock.js';
import { FAILED_SIGN_INS } from '../runtime/limits.js';
import { ProtocolError } from './protocol/errors.js';

const ADDRESSES_MAX = 10_000;

/** Paces guesses by where they come from. A limit for each account would let anyone lock it. */
export class SignInLimit {
  private readonly allowances = new LRUCache<string, Allowance>({ max: ADDRESSES_MAX });

  constructor(private readonly clock: Clock) {}

  /** An attempt counts from its start, so that many at once gain nothing. Returns what excuses it. */
  count(address: string): () => void {
    const allowance = this.allowances.get(address) ?? new Allowance(this.clock);
    this.allowances.set(address, allowance);
    const delayMs = allowance.delayMs(FAILED_SIGN_INS, 1);
    if (delayMs > 0) {
      const limit = `the limit is ${FAILED_SIGN_INS.amount} failed sign-ins or new accounts a minute`;
      throw new ProtocolError(
        'lock_failed',
        `${limit}; try again in ${Math.ceil(delayMs / 1000)} s`,
      );
    }
    allowance.spend(1, FAILED_SIGN_INS);
    return () => allowance.spend(-1, FAILED_SIGN_INS);
  }
}
