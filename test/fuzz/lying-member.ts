import { expect } from 'vitest';
import { decodePack } from '../../src/ledger/pack.js';
import { serve } from '../gateway/served.js';
import { expectConverged } from '../support/cluster.js';
import { actOf, Forger, packOf } from '../support/forger.js';
import { Person } from '../support/person.js';
import { ScriptedPeer } from '../support/scripted-peer.js';
import { editLibrary, OTHER, OWNER, readLibrary, writeLibrary } from './library.js';

/** A member that sends whatever it is given to a real node, which holds a little of everything. */
export class LyingMember {
  readonly forger;
  /** The blocks that the node wrote for its own clients. */
  honestBlocks;
  readonly carried = [];
  private peer;
  private last = null;
  private failure;

  private constructor(readonly served) {
    this.forger = new Forger(served.cluster.secretKeyOf('liar'));
    void served.member.node.failure.then((error) => (this.failure = error));
  }

  static async join() {
    const liar = new LyingMember(await serve());
    const { cluster, member, client } = liar.served;
    for (const name of ['liar', 'witness']) {
      await cluster.approve([member], { type: 'admit', node: cluster.idOf(name) });
    }
    await liar.link();
    await writeLibrary(client);
    await cluster.settle();
    liar.honestBlocks = liar.peer.ofType('push').flatMap(({ pack }) => decodePack(pack).blocks);
    await liar.carryForAccounts();
    return liar;
  }

  /** On a new link, if the last message cost it the old one. */
  async send(bytes) {
    if (this.peer.isClosed) await this.link();
    this.peer.link.send(bytes);
    await this.settle();
  }

  /** Pushes a change in a block that follows all others. Whether the node finds it valid. */
  async write(change) {
    const { node } = this.served.member;
    const [{ blocks }, { invalidChanges }] = [node.status(), node.counters()];
    this.last = this.forger.block(this.last, [change], this.honestBlocks.slice(-1));
    this.peer.push(packOf(this.last));
    await this.settle();
    expect(node.status().blocks, 'the block is taken').toBe(blocks + 1);
    return node.counters().invalidChanges === invalidChanges;
  }

  async read() {
    const { client, logs } = this.served;
    await readLibrary(client).finally(() => expect(logs).toEqual([]));
    await this.settle();
  }

  /** The node still serves, and another that replays its ledger comes to show the same. */
  async expectHarmless() {
    const { cluster, member, client, logs } = this.served;
    this.peer.link.close();
    await this.read();
    const witness = await cluster.start('witness', { peers: ['a'] });
    await editLibrary(client).finally(() => expect(logs).toEqual([]));
    await cluster.run();
    await this.settle();
    await expectConverged([member, witness]);
  }

  /** One account signs in here, and another revokes through this member. */
  private async carryForAccounts() {
    const via = this.forger.identity.id;
    const { public_key: key, salt } = new Person(OTHER).secret;
    for (const [name, signed] of [
      [OWNER, { purpose: 'sign-in', node: via }],
      [OTHER, { purpose: 'sign-out', node: via, via }],
      [OTHER, { purpose: 'change-key', key, salt, via }],
    ]) {
      this.carried.push(actOf(this.served.member, new Person(name), via, signed));
      expect(await this.write(this.carried.at(-1))).toBe(true);
    }
  }

  private async link() {
    this.peer = await ScriptedPeer.dial(this.served.cluster, 'liar', 'a');
    expect(this.peer.trustedIn, 'it is taken for a member').toBeDefined();
  }

  private async settle() {
    const { cluster, member } = this.served;
    await cluster.settle();
    if (this.failure !== undefined) throw this.failure;
    const errors = member.logs.filter(({ level }) => level === 'error');
    if (errors.length > 0) throw errors[0].err ?? new Error(errors[0].message);
  }
}
