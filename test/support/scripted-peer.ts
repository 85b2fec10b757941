import { decodeMessage, encodeMessage, PROTOCOL_VERSION } from '../../src/replication/messages.js';

/** The far end of a link, which says only what a test tells it to. */
export class ScriptedPeer {
  readonly received = [];
  isClosed = false;
  onMessage = undefined;

  constructor(
    readonly link,
    version = PROTOCOL_VERSION,
  ) {
    link.listen({
      message: (bytes) => {
        this.received.push(decodeMessage(bytes));
        this.onMessage?.(this.received.at(-1));
      },
      drained() {},
      closed: () => (this.isClosed = true),
    });
    this.send({ type: 'hello', version });
  }

  /** Joins a node of an in-process cluster. */
  static async dial(cluster, name, target, version = undefined) {
    const network = cluster.hub.network(cluster.idOf(name), name);
    await network.start((link) => link.close());
    const peer = new ScriptedPeer(await network.dial(target), version);
    await cluster.settle();
    return peer;
  }

  send(message) {
    this.link.send(encodeMessage(message));
  }

  push(pack) {
    this.send({ type: 'push', pack });
  }

  ofType(type) {
    return this.received.filter((message) => message.type === type);
  }
}
