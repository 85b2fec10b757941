import type { Port } from '../../src/cli/port.js';
import { PUBLIC_CLUB } from '../../src/content/terms.js';
import type { Acknowledged } from '../checkers/acknowledged.js';
import { FIRST_MARK, MARK_COUNT, MARKS, marksIn } from '../checkers/marks.js';
import type { Readings } from '../checkers/readings.js';
import type { Dice } from '../world/dice.js';
import { attempt, inPublic, type Site } from './site.js';

const MARKS_IN_RESERVE = 1000;
const WORKS_MAX = 3;
/** Enough to seal a pack, so that catching up takes several pages. */
const LONG_TEXT = 'long '.repeat(110_000);
/** What stands between a new work's words. The long ones are passages that works then share. */
const GAPS = [
  ' ',
  ' ',
  ` ${'0123456789'.repeat(5)} `,
  ` ${'abcdefghijklmnopqrstuvwxyz'.repeat(2)} `,
];

interface Edit {
  readonly ops: readonly object[];
  readonly removed: string;
}

/** The clients that write and read. They tell the checkers what they were promised and shown. */
export class Writers {
  private marks = 0;

  constructor(
    private readonly sites: readonly Site[],
    private readonly acknowledged: Acknowledged,
    private readonly readings: Readings,
  ) {}

  /** A run of more than some thirty thousand edits must stop editing. */
  get hasMarks(): boolean {
    return this.marks < MARK_COUNT - MARKS_IN_RESERVE;
  }

  async create(site: Site, dice: Dice): Promise<void> {
    await attempt(site, (port) =>
      this.createAt(site, port, dice, dice.chance(0.03) ? LONG_TEXT : ''),
    );
  }

  async edit(site: Site, dice: Dice): Promise<void> {
    const mark = this.nextMark();
    let retry: ((at: Site, port: Port) => Promise<void>) | undefined;
    await attempt(site, async (port) => {
      const work_id = await this.pickWork(site, port, dice);
      const history = await port.call('work_history', { work_id, limit: 8 });
      const base_version = dice.chance(0.3)
        ? dice.pick(history).version
        : await port.call('work_version', { work_id });
      const text = textOf(
        await port.call('work_fetch_version', { work_id, version: base_version }),
      );
      this.readings.noteVersion(site.name, base_version, text);

      const { ops, removed } = editOf(dice, text, mark);
      this.acknowledged.noteRemoved(marksIn(removed));
      const request_key = dice.chance(0.3) ? { client_id: mark, counter: 0 } : undefined;
      const send = async (at: Site, to: Port): Promise<void> => {
        const revision = await to.call('work_merge_delta', {
          work_id,
          base_version,
          ops,
          request_key,
        });
        await this.noteWritten(at, to, { work: work_id, revision, mark });
      };
      if (request_key !== undefined) retry = send;
      await send(site, port);
    });
    // A client that is unsure of a keyed edit sends it again, to any node.
    const [other, again] = [inPublic(dice.pick(this.sites)), retry];
    if (again !== undefined) await attempt(other, (port) => again(other, port));
  }

  async resolve(site: Site, dice: Dice): Promise<void> {
    const mark = this.nextMark();
    await attempt(site, async (port) => {
      const work_id = await this.pickWork(site, port, dice);
      const base_version = await port.call('work_version', { work_id });
      const conflicts = await port.call('work_conflicts', { work_id });
      if (conflicts.length === 0 || base_version !== (await port.call('work_version', { work_id })))
        return;
      const { conflict_id, alternatives } = dice.pick(conflicts);
      for (const { text } of alternatives) this.acknowledged.noteRemoved(marksIn(text));
      const isRewrite = dice.chance(0.3);
      const text = isRewrite ? mark : dice.pick(alternatives).text;
      const revision = await port.call('work_resolve', {
        work_id,
        conflict_id,
        text,
        base_version,
      });
      await this.noteWritten(site, port, {
        work: work_id,
        revision,
        mark: isRewrite ? mark : undefined,
      });
    });
  }

  /** Sets the text of a span in a structured document. Its key makes it the same one at each node. */
  async annotate(site: Site): Promise<void> {
    const assertions = [{ SetSpanText: { span_id: 1, text: this.nextMark() } }];
    await attempt(site, async (port) => {
      const creation = { assertions: [{ CreateSpan: { span_id: 1 } }] };
      const request_key = { client_id: 'document', counter: 0 };
      const document_id = await port.call('document_create', { ...creation, request_key });
      const version = await port.call('document_add', { document_id, assertions });
      this.acknowledged.note(site.name, { kind: 'document', id: document_id, version });
    });
  }

  async read(site: Site, dice: Dice): Promise<void> {
    await attempt(site, async (port) => {
      const work_id = await this.pickWork(site, port, dice);
      const number = dice.within([0, await port.call('work_revision_count', { work_id })]);
      await this.readings.read(site.name, port, work_id, number);
    });
  }

  /** Makes a work that only this call can have made, and returns its text. */
  async sign(site: Site): Promise<string | undefined> {
    return attempt(inPublic(site), async (port) => {
      const mark = this.nextMark();
      const id = await port.call('work_create', { edition: { text: mark } });
      await this.noteWritten(site, port, { work: id, revision: 0, mark });
      return mark;
    });
  }

  async pickWork(site: Site, port: Port, dice: Dice): Promise<number> {
    const works = await port.call('work_list_by_owner', { owner: PUBLIC_CLUB, limit: WORKS_MAX });
    // Most edits go to one work, so that they meet.
    const [first] = works;
    if (first === undefined) return this.createAt(site, port, dice, '');
    return dice.chance(0.8) ? first.work_id : dice.pick(works).work_id;
  }

  private async createAt(site: Site, port: Port, dice: Dice, filler: string): Promise<number> {
    const marks = [this.nextMark(), this.nextMark(), this.nextMark()];
    const work = await port.call('work_create', {
      edition: { text: `${marks.join(dice.pick(GAPS))} ${filler}` },
    });
    await this.noteWritten(site, port, { work, revision: 0, mark: marks[0] });
    return work;
  }

  async noteWritten(
    site: Site,
    port: Port,
    { work, revision, mark }: { work: number; revision: number; mark: string | undefined },
  ): Promise<void> {
    const write = this.acknowledged.note(site.name, { kind: 'work', id: work, revision, mark });
    const [entry] = await port.call('work_history', {
      work_id: work,
      before: revision + 1,
      limit: 1,
    });
    write.version = entry?.version;
    await this.readings.read(site.name, port, work, revision);
  }

  nextMark(): string {
    if (this.marks === MARK_COUNT) throw new Error('the clients have run out of marks');
    return String.fromCharCode(FIRST_MARK + this.marks++);
  }
}

export function textOf(
  edition: { readonly type: string; readonly text?: string } | undefined,
): string {
  return edition?.text ?? '';
}

/** Replaces a few words, or none, with the mark. The ends are favoured, so that edits meet. */
function editOf(dice: Dice, text: string, mark: string): Edit {
  const places = [...text.matchAll(MARKS)].map(({ index }) => index);
  const first = dice.pick([0, places.length, dice.below(places.length + 1)]);
  const last = places[Math.min(places.length, first + dice.pick([0, 0, 1, 1, 2])) - 1] ?? -1;
  const start = places[first] ?? text.length;
  const count = Math.max(0, last + 1 - start);
  const ops = [
    { type: 'retain', count: start },
    { type: 'delete', count },
    { type: 'insert', text: count > 0 ? mark : ` ${mark} ` },
  ];
  return { ops, removed: text.slice(start, start + count) };
}
