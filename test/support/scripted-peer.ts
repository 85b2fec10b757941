import { decodeMessage, encodeMessage, PROTOCOL_VERSION } from '../../src/replication/messages.js';
import { packOf } from './forger.js';

export function cardOf(node, fields = {}) {
  const standing = { federation: null, isMember: false, mode: 'closed', isSeeking: false };
  const search = { names: [], unanswered: 0, asks: null, invite: null };
  return { node, serial: 1, name: '', addresses: [], ...standing, ...search, ...fields };
}

/** The far end of a link, which says only what a test tells it to. */
export class ScriptedPeer {
  readonly received = [];
  isClosed = false;
  onMessage = undefined;
  /** The federation in which the node has taken it for a member. */
  trustedIn = undefined;

  /** Given its own `id`, it asks to join, and returns the node's trust. */
  constructor(
    readonly link,
    { id = undefined, version = PROTOCOL_VERSION } = {},
  ) {
    link.listen({
      message: (bytes) => {
        const message = decodeMessage(bytes);
        this.received.push(message);
        if (id !== undefined) this.join(id, message);
        this.onMessage?.(message);
      },
      drained() {},
      closed: () => (this.isClosed = true),
    });
    this.send({ type: 'hello', version });
  }

  /** Connects to a node of an in-process cluster. */
  static async dial(cluster, name, target, { joins = true, version = undefined } = {}) {
    const id = cluster.idOf(name);
    const network = cluster.hub.network(id, `${name}/${cluster.dice.below(1e9)}`);
    await network.start((link) => link.close());
    const peer = new ScriptedPeer(await network.dial(target), {
      id: joins ? id : undefined,
      version,
    });
    await cluster.settle();
    return peer;
  }

  send(message) {
    this.link.send(encodeMessage(message));
  }

  /** Sends JSON of type `lobby` or `consensus`. */
  say(type, json) {
    this.send({ type, text: JSON.stringify(json) });
  }

  heard(type) {
    return this.ofType(type).map(({ text }) => JSON.parse(text));
  }

  push(pack) {
    this.send({ type: 'push', pack });
  }

  /** Announces blocks, and gives them as a page when they are pulled. */
  serve(blocks, slot = 0) {
    this.onMessage = ({ type }) => {
      if (type === 'pull') this.send({ type: 'page', more: false, slot, pack: packOf(...blocks) });
    };
    this.send({ type: 'heads', refs: blocks.slice(-1) });
  }

  ofType(type) {
    return this.received.filter((message) => message.type === type);
  }

  private join(id, message) {
    if (message.type === 'trust') {
      this.trustedIn = message.federation;
      this.send(message);
    } else if (message.type === 'lobby' && this.ofType('lobby').length === 1) {
      const asks = JSON.parse(message.text).cards[0].federation;
      this.say('lobby', { type: 'cards', cards: [cardOf(id, { asks })] });
    }
  }
}
