import assert from 'node:assert/strict';
import type { Port } from '../../src/cli/port.js';
import { opsOf, type Patch, textAfter } from '../inputs/patch.js';

export async function readText(port: Port, id: number): Promise<string> {
  const edition = await port.call('work_get_edition', { work_id: id });
  assert(edition.type !== 'entries', `work ${id} holds more than text`);
  return edition.type === 'text' ? edition.text : '';
}

/** A client that holds the grab of a new work. Its edits may overlap. */
export class Writer {
  private readonly patches: Patch[] = [];

  private constructor(
    private readonly port: Port,
    readonly id: number,
    private readonly start: string,
  ) {}

  static async create(port: Port, text = ''): Promise<Writer> {
    const id = await port.call('work_create', { edition: { text } });
    await port.call('work_grab', { work_id: id });
    return new Writer(port, id, text);
  }

  /** The last that it has asked for. */
  get revision(): number {
    return this.patches.length;
  }

  /** Resolves once the edit is acknowledged. */
  async edit(patch: Patch): Promise<void> {
    const base = this.revision;
    this.patches.push(patch);
    const payload = { work_id: this.id, base_revision: base, ops: opsOf(patch) };
    assert.equal(await this.port.call('work_revise_delta', payload), base + 1);
  }

  /** Fails unless a node, by default its own, has the text that its edits should give. */
  async check(port = this.port): Promise<void> {
    const text = await readText(port, this.id);
    assert(text === textAfter(this.patches, this.start), `work ${this.id} has the wrong text`);
  }
}
