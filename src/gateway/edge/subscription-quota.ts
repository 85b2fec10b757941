import {
  SUBSCRIPTIONS_ASSURED,
  SUBSCRIPTIONS_PER_NODE_MAX,
  SUBSCRIPTIONS_PER_SOCKET_MAX,
} from '../../runtime/limits.js';
import { ProtocolError } from '../protocol/errors.js';

const quotas = new WeakMap<object, SubscriptionQuota>();

/** Counts the subscriptions of all the sockets of one node. */
export class SubscriptionQuota {
  private total = 0;

  static of(node: object): SubscriptionQuota {
    const quota = quotas.get(node) ?? new SubscriptionQuota();
    quotas.set(node, quota);
    return quota;
  }

  /** Starts one more for a socket that has `held`, and returns what ends it. */
  admit(held: number, start: () => () => void): () => void {
    if (held >= SUBSCRIPTIONS_PER_SOCKET_MAX) throw past('a socket', SUBSCRIPTIONS_PER_SOCKET_MAX);
    if (held >= SUBSCRIPTIONS_ASSURED && this.total >= SUBSCRIPTIONS_PER_NODE_MAX) {
      throw past('a node', SUBSCRIPTIONS_PER_NODE_MAX);
    }
    const end = start();
    this.total++;
    return () => {
      this.total--;
      end();
    };
  }
}

function past(holder: string, limit: number): ProtocolError {
  return new ProtocolError('invalid_argument', `${holder} has at most ${limit} subscriptions`);
}
