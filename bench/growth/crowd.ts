import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import type { Site } from './site.js';
import { Visitor } from './visitor.js';

const EDIT_INTERVAL_MS = 1000;

interface Member {
  readonly id: number;
  readonly visitor: Visitor;
  /** The revisions that it was told of. */
  readonly heard: readonly number[];
}

/** Connected clients, each of which holds a work of its own and is subscribed to it. */
export class Crowd {
  private isEditing = false;

  private constructor(
    private readonly site: Site,
    private readonly members: readonly Member[],
  ) {}

  static async gather(site: Site, ids: readonly number[]): Promise<Crowd> {
    const members: Member[] = [];
    for (const id of ids) {
      const client = await site.node.connect();
      const heard: number[] = [];
      await client.call('work_grab', { work_id: id });
      await client.onRevision(id, (revision) => heard.push(revision));
      members.push({ id, heard, visitor: new Visitor(client, site.library, site.dice) });
    }
    return new Crowd(site, members);
  }

  /** Starts a task once all are editing, each once a second, and stops them when it ends. */
  async editsDuring<Result>(task: () => Promise<Result>): Promise<Result> {
    this.isEditing = true;
    const editing = this.members.map((member, place) =>
      this.keepEditing(member, (place * EDIT_INTERVAL_MS) / this.members.length),
    );
    const done = pause(EDIT_INTERVAL_MS)
      .then(task)
      .finally(() => (this.isEditing = false));
    await Promise.all([done, ...editing]);
    return done;
  }

  /** Fails unless each has its text, and was told of each of its edits once. */
  async check(): Promise<void> {
    for (const { id, visitor, heard } of this.members) {
      await visitor.read(id);
      const { revision } = this.site.library.work(id);
      const made = Array.from({ length: revision }, (_, earlier) => earlier + 1);
      assert.deepEqual(heard, made);
    }
  }

  private async keepEditing({ id, visitor }: Member, delayMs: number): Promise<void> {
    await pause(delayMs);
    while (this.isEditing) await Promise.all([visitor.editGrabbed(id), pause(EDIT_INTERVAL_MS)]);
  }
}
