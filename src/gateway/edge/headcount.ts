import {
  CONNECTIONS_MAX,
  CONNECTIONS_PER_ADDRESS_MAX,
  CONNECTIONS_WITH_LOOPBACK_MAX,
} from '../../runtime/limits.js';
import { countedAddressOf, isLoopback, isPrivate } from './addresses.js';
import type { Rejection } from './rejection.js';

/** Open connections, in all and by address. */
export class Headcount {
  private total = 0;
  private readonly byAddress = new Map<string, number>();

  /** Returns what counts it out again, to be called once. */
  add(ip: string): () => void {
    const address = countedAddressOf(ip);
    this.change(address, 1);
    return () => this.change(address, -1);
  }

  /** The limit that a connection from `ip`, already counted, is past by more than `margin`. */
  excessOf(ip: string, margin = 0): Rejection | undefined {
    const own = this.byAddress.get(countedAddressOf(ip)) ?? 0;
    if (own > CONNECTIONS_PER_ADDRESS_MAX + margin && !isPrivate(ip)) {
      const message = `one address has at most ${CONNECTIONS_PER_ADDRESS_MAX} connections`;
      return { status: 429, message };
    }
    const totalMax = isLoopback(ip) ? CONNECTIONS_WITH_LOOPBACK_MAX : CONNECTIONS_MAX;
    if (this.total <= totalMax + margin) return undefined;
    return { status: 503, message: `a node has at most ${totalMax} connections` };
  }

  private change(address: string, by: number): void {
    const count = (this.byAddress.get(address) ?? 0) + by;
    if (count === 0) this.byAddress.delete(address);
    else this.byAddress.set(address, count);
    this.total += by;
  }
}
