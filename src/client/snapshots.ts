import type { Caller } from './caller.js';
import { Offsets } from './offsets.js';
import type { Port, ValueOf } from './operations.js';

const KEPT_MAX = 3;
const READINGS_MAX = 4;

export type Element = ValueOf<'work_snapshot'>['elements'][number][1];

/** A work in one state. */
export interface Snapshot {
  /** It names this state on every node. */
  readonly version: string;
  readonly text: string;
  /** What is not text. Each stands in it as U+FFFC. */
  readonly elements: readonly { readonly index: number; readonly element: Element }[];
  /** As of when it was read. Revisions run from 0 to this. */
  readonly lastRevision: number;
  readonly isArchived: boolean;
}

/** Things that lie in a text, with the version of it that their offsets fit. */
export interface Marks<Item> {
  readonly version: string;
  readonly items: readonly Item[];
}

/** Reads the states of one work, and keeps the last few, since several resources want the same. */
export class Snapshots {
  private readonly kept = new Map<string, Promise<Snapshot>>();

  constructor(
    private readonly caller: Caller,
    private readonly work_id: number,
  ) {}

  async current(): Promise<Snapshot> {
    return this.at(await this.caller.call('work_version', { work_id: this.work_id }));
  }

  async atRevision(number: number): Promise<Snapshot> {
    return snapshotOf(await this.caller.call('work_snapshot', { work_id: this.work_id, number }));
  }

  at(version: string): Promise<Snapshot> {
    const { caller, work_id, kept } = this;
    const reading =
      kept.get(version) ?? caller.call('work_snapshot', { work_id, version }).then(snapshotOf);
    reading.catch(() => kept.delete(version));
    kept.delete(version);
    kept.set(version, reading);
    for (const oldest of [...kept.keys()].slice(0, -KEPT_MAX)) kept.delete(oldest);
    return reading;
  }

  /** Makes a read that counts code points of the present text, and finds out which text that was. */
  async around<Result>(
    read: (port: Port) => Promise<Result>,
  ): Promise<{ result: Result; version: string; offsets: Offsets }> {
    const { work_id } = this;
    const [, result, version] = await this.caller.connection.persist(async (port) => {
      for (let readings = 1; ; readings++) {
        const answers = await Promise.all([
          port.call('work_version', { work_id }),
          read(port),
          port.call('work_version', { work_id }),
        ]);
        // A work that never rests has another revision on its way, and is then read again.
        if (answers[0] === answers[2] || readings === READINGS_MAX) return answers;
      }
    });
    return { result, version, offsets: await this.offsetsAt(version) };
  }

  async marks<Raw, Item>(
    read: (port: Port) => Promise<readonly Raw[]>,
    translate: (raw: Raw, offsets: Offsets) => Item,
  ): Promise<Marks<Item>> {
    const { result, version, offsets } = await this.around(read);
    return { version, items: result.map((raw) => translate(raw, offsets)) };
  }

  async offsetsAt(version: string): Promise<Offsets> {
    return new Offsets((await this.at(version)).text);
  }
}

function snapshotOf({
  version,
  text,
  elements,
  revision_count,
  is_archived,
}: ValueOf<'work_snapshot'>): Snapshot {
  const offsets = new Offsets(text);
  const placed = elements.map(([position, element]) => ({
    index: offsets.indexOf(position),
    element,
  }));
  return { version, text, elements: placed, lastRevision: revision_count, isArchived: is_archived };
}
