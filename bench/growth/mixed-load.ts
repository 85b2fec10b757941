import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { Dice } from '../../simulations/world/dice.js';
import type { NodeProcess } from '../drivers/node-process.js';
import type { SocketClient } from '../drivers/socket-client.js';
import { readText } from '../drivers/writer.js';
import { prose, WORK_LENGTH } from '../inputs/prose.js';
import type { ExpectedLibrary } from './expected-library.js';
import { Visitor } from './visitor.js';

const STEPS_PER_VISIT = 50;
const REST_MS = 25;
/** In parts of a hundred. */
const SHARES = { edit: 40, read: 36, list: 10, search: 10, create: 2, link: 2 };

type Step = keyof typeof SHARES;

const STEPS = Object.entries(SHARES).flatMap(([step, share]) =>
  Array<Step>(share).fill(step as Step),
);

/** One user, who comes, subscribes, does a little of everything, and goes, again and again. */
export class MixedLoad {
  steps = 0;
  private readonly dice: Dice;

  constructor(
    private readonly name: string,
    private readonly node: NodeProcess,
    private readonly library: ExpectedLibrary,
    /** Nobody else edits these, so it knows their texts. */
    private readonly own: readonly number[],
  ) {
    this.dice = new Dice('load', name);
  }

  /** `deadline` is by `performance.now()`. */
  async runUntil(deadline: number): Promise<void> {
    while (performance.now() < deadline) await this.visit();
  }

  private async visit(): Promise<void> {
    const client = await this.node.connect();
    const visitor = new Visitor(client, this.library, this.dice);
    const watched = this.dice.pick(this.own);
    let heard: number | undefined;
    await client.onRevision(watched, (revision) => (heard = revision));
    await visitor.edit(watched);
    for (let step = 0; step < STEPS_PER_VISIT; step++) {
      await Promise.all([this.take(this.dice.pick(STEPS), client, visitor), pause(REST_MS)]);
      this.steps++;
    }
    await visitor.read(watched);
    assert.equal(heard, this.library.work(watched).revision);
    client.close();
  }

  private take(step: Step, client: SocketClient, visitor: Visitor): Promise<unknown> {
    const id = this.dice.pick(this.own);
    switch (step) {
      case 'edit':
        return visitor.edit(id);
      case 'read':
        return visitor.read(id);
      case 'list':
        return visitor.list();
      case 'search':
        return visitor.findRefs(id);
      case 'create':
        return this.create(client);
      case 'link':
        return this.link(client, id);
    }
  }

  private async create(client: SocketClient): Promise<void> {
    const text = prose(`${this.name} ${this.steps}`, WORK_LENGTH);
    const id = await client.call('work_create', { edition: { text } });
    assert.equal(await readText(client, id), text);
  }

  private async link(client: SocketClient, origin: number): Promise<void> {
    const destination = this.dice.pick(this.library.ascending);
    const id = await client.call('link_create', { origin, destination });
    const links = await client.call('link_list_for_work', { work_id: origin });
    assert.equal(links.find(({ link_id }) => link_id === id)?.destination, destination);
  }
}
