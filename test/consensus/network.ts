/** Messages in flight. An envelope has `from` and `to`, which are hosts, `text`, and its `body`. */
export class Network {
  /** Every envelope so far, delivered or not. */
  sent = [];
  /** Gives the copies of an envelope that arrive, each with its `delay`. */
  route;
  private flying = [];

  constructor() {
    this.heal();
  }

  get nextAt() {
    return this.flying[0]?.at;
  }

  heal() {
    this.lose(() => false);
  }

  /** From now on, loses the messages that `isLost(body, from, to)` picks, and no others. */
  lose(isLost) {
    this.route = (envelope) => {
      const { body, from, to } = envelope;
      return isLost(body, from.id, to.id) ? [] : [{ ...envelope, delay: 1 }];
    };
  }

  /** From now on, only hosts that share a group hear each other. */
  split(...groups) {
    this.lose((_, from, to) => !groups.some((ids) => ids.includes(from) && ids.includes(to)));
  }

  post(envelope, now) {
    this.sent.push(envelope);
    for (const copy of this.route(envelope)) {
      const at = now + copy.delay;
      const index = this.flying.findLastIndex((other) => other.at <= at) + 1;
      this.flying.splice(index, 0, { ...copy, at });
    }
  }

  take() {
    return this.flying.shift();
  }
}
