import type { Port } from '../../src/cli/port.js';
import { PUBLIC_CLUB } from '../../src/content/terms.js';
import type { Acknowledged } from '../checkers/acknowledged.js';
import { marksIn } from '../checkers/marks.js';
import type { Dice } from '../world/dice.js';
import { attempt, type Site } from './site.js';
import { textOf, type Writers } from './writers.js';

const BLOB_BYTES_MAX = 3000;

/** The clients that link, quote, endorse and upload. */
export class Linkers {
  constructor(
    private readonly writers: Writers,
    private readonly acknowledged: Acknowledged,
  ) {}

  /** Makes a link, or else moves or deletes one. */
  async link(site: Site, dice: Dice): Promise<void> {
    await attempt(site, async (port) => {
      const work_id = await this.writers.pickWork(site, port, dice);
      const links = await port.call('link_list_for_work', { work_id });
      if (links.length === 0 || dice.chance(0.6)) {
        const destination = await this.writers.pickWork(site, port, dice);
        const origin_ref = await refIn(port, work_id, dice);
        const id = await port.call('link_create', { origin: work_id, destination, origin_ref });
        this.acknowledged.noteLink(site.name, id);
        return;
      }
      const { link_id, origin } = dice.pick(links);
      if (dice.chance(0.7)) {
        await port.call('link_update', { link_id, origin_ref: await refIn(port, origin, dice) });
        return;
      }
      this.acknowledged.noteDeleted(link_id);
      await port.call('link_delete', { link_id });
    });
  }

  /** Makes a work of a part of another. */
  async quote(site: Site, dice: Dice): Promise<void> {
    await attempt(site, async (port) => {
      const source_work_id = await this.writers.pickWork(site, port, dice);
      const ref = await refIn(port, source_work_id, dice);
      if (ref === undefined) return;
      const work_id = await port.call('work_create', { edition: 'empty' });
      const { start, end, version: source_version } = ref;
      const quoting = { work_id, position: 0, source_work_id, source_version, start, end };
      const revision = await port.call('work_transclude', quoting);
      await this.writers.noteWritten(site, port, { work: work_id, revision, mark: undefined });
    });
  }

  async endorse(site: Site, dice: Dice): Promise<void> {
    await attempt(site, async (port) => {
      const work_id = await this.writers.pickWork(site, port, dice);
      const endorsements = [[PUBLIC_CLUB, dice.below(2)]];
      await port.call(dice.chance(0.6) ? 'work_endorse' : 'work_retract', {
        work_id,
        endorsements,
      });
    });
  }

  async upload(site: Site, dice: Dice): Promise<void> {
    const data = Buffer.from(dice.bytes(16 + dice.below(BLOB_BYTES_MAX))).toString('base64');
    await attempt(site, async (port) => {
      const { content_hash } = await port.call('blob_upload', { data, mime_type: 'text/plain' });
      this.acknowledged.noteBlob(site.name, { hash: content_hash, data });
    });
  }
}

interface Ref {
  readonly start: number;
  readonly end: number;
  readonly version: string;
  readonly path_context: readonly object[];
}

/** A range from one marked word to another. Its path says which words it holds, for the checker. */
async function refIn(port: Port, work_id: number, dice: Dice): Promise<Ref | undefined> {
  const version = await port.call('work_version', { work_id });
  const text = textOf(await port.call('work_fetch_version', { work_id, version }));
  const marks = marksIn(text);
  if (marks.length === 0) return undefined;
  const places = [dice.pick(marks), dice.pick(marks)].map((mark) => text.indexOf(mark));
  const [start, end] = [Math.min(...places), Math.max(...places) + 1];
  const path_context = [{ type: 'text', text: marksIn(text.slice(start, end)).join('') }];
  return { start, end, version, path_context };
}
