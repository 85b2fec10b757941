import assert from 'node:assert/strict';
import type { Dice } from '../../simulations/world/dice.js';
import type { Port, ValueOf } from '../../src/cli/port.js';
import { present } from '../../src/runtime/invariant.js';
import { readText } from '../drivers/writer.js';
import { timed } from '../harness/measure.js';
import { opsOf, type Patch } from '../inputs/patch.js';
import { PASSAGE_LENGTH } from '../inputs/prose.js';
import type { ExpectedLibrary } from './expected-library.js';

export const PAGE_SIZE = 100;
export const READ_PASSAGE_LENGTH = 1000;

type Bundle = ValueOf<'edition_retrieve'>['bundles'][number];

/** A client of a stocked node. Each method checks its answer, and gives one request's milliseconds. */
export class Visitor {
  constructor(
    private readonly port: Port,
    private readonly library: ExpectedLibrary,
    private readonly dice: Dice,
  ) {}

  /** The grab and the release are not timed. */
  async edit(id: number): Promise<number> {
    await this.port.call('work_grab', { work_id: id });
    const ms = await this.editGrabbed(id);
    await this.port.call('work_release', { work_id: id });
    return ms;
  }

  /** Inserts a letter anywhere before the passage that the work may share. */
  async editGrabbed(id: number): Promise<number> {
    const { text, revision } = this.library.work(id);
    const patch: Patch = [this.dice.below(text.length - PASSAGE_LENGTH), 0, 'x'];
    const payload = { work_id: id, base_revision: revision, ops: opsOf(patch) };
    this.library.edit(id, patch);
    const { ms, result } = await timed(() => this.port.call('work_revise_delta', payload));
    assert.equal(result, revision + 1);
    return ms;
  }

  async read(id: number): Promise<number> {
    const { ms, result } = await timed(() => readText(this.port, id));
    assert(result === this.library.work(id).text, `work ${id} has the wrong text`);
    return ms;
  }

  async readPassage(id: number): Promise<number> {
    const { text } = this.library.work(id);
    const start = this.dice.below(text.length - READ_PASSAGE_LENGTH);
    const region = { start, end: start + READ_PASSAGE_LENGTH };
    const { ms, result } = await timed(() =>
      this.port.call('edition_retrieve', { work_id: id, region }),
    );
    assert.equal(result.bundles.map(textOf).join(''), text.slice(region.start, region.end));
    return ms;
  }

  /** By default from any place that has a whole page after it. */
  async list(place = this.anyPlace()): Promise<number> {
    const { library } = this;
    const after = library.ascending[place - 1];
    const { ms, result } = await timed(() =>
      this.port.call('work_list', { after, limit: PAGE_SIZE }),
    );
    const ids = result.map(({ work_id }) => work_id);
    assert.equal(ids.length, PAGE_SIZE);
    // Other clients may have made works since the node was stocked.
    const stocked = ids.filter((id) => library.has(id));
    assert.deepEqual(stocked, library.between(after ?? -1, present(ids.at(-1))));
    return ms;
  }

  async findRefs(id: number): Promise<number> {
    const { partner } = this.library.work(id);
    const { ms, result } = await timed(() => this.port.call('work_find_refs', { work_id: id }));
    const found = result.map(({ work_id }) => work_id);
    assert.deepEqual(found, partner === undefined ? [] : [partner]);
    return ms;
  }

  /** A node remembers part of a search in a long text, so a mere repeat would flatter it. */
  async findRefsAfterEdit(id: number): Promise<number> {
    await this.edit(id);
    return this.findRefs(id);
  }

  private anyPlace(): number {
    return this.dice.within([0, this.library.ascending.length - PAGE_SIZE]);
  }
}

function textOf(bundle: Bundle): string {
  assert(bundle.type !== 'place_holder', 'a passage has a hole');
  const elements = bundle.type === 'array' ? bundle.elements : [bundle.element];
  const text = elements.map((element) => ('Text' in element ? element.Text.text : '')).join('');
  const [start = 0, end = 0] = bundle.region.transitions;
  // One element stands for a run of its like.
  return bundle.type === 'array' ? text : text.repeat(end - start);
}
