// What was imported from one folder, kept in that folder so that it goes along with a copy.
// It is JSON lines, of which later ones win. The works' histories can make up for any lost line.
import { createHash, randomUUID } from 'node:crypto';
import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { z } from 'zod';
import { parseJson } from '../../../governance/fields.js';
import { reasonOf } from '../skips.js';
import { PLAINLY, readBytes } from './files.js';
import { within } from './walk.js';

export const JOURNAL_NAME = '.xudanu-import';

const imported = z.object({
  federation: z.string().nullable(),
  work_id: z.int(),
  /** The version whose text the file had, and that text's hash. */
  version: z.string(),
  hash: z.string(),
});
const entry = z.object({
  name: z.string(),
  imported: imported.optional(),
  /** A write was begun, and may or may not have been made. */
  pending: z.literal(true).optional(),
});
const heading = z.object({ folder: z.string(), readers: z.int().optional() });
const line = z.union([heading, entry]);

export type Imported = z.output<typeof imported>;
export type Entry = z.output<typeof entry>;

export class Journal {
  /** Names this very folder. A copy has another place, and the same {@link id}. */
  readonly place: string;
  private heading: z.output<typeof heading>;
  private readonly entries = new Map<string, Entry>();
  private readonly path: Buffer;
  private hasGrown = false;
  private isWritable: boolean;

  constructor(private readonly folder: Buffer) {
    const { ino, birthtimeNs } = statSync(folder, { bigint: true });
    const hash = createHash('sha256').update(folder).update(`\0${ino} ${birthtimeNs}`);
    this.place = hash.digest('hex').slice(0, 32);
    this.heading = { folder: this.place };
    this.path = within(folder, JOURNAL_NAME);
    this.isWritable = mayWrite(existsSync(this.path) ? this.path : folder);
    for (const text of this.read().split('\n')) {
      const parsed = parseJson(line, text);
      if (parsed === undefined) continue;
      if ('folder' in parsed) this.heading = parsed;
      else this.entries.set(parsed.name, parsed);
    }
  }

  get id(): string {
    return this.heading.folder;
  }

  /** The club that `--readers` last gave. */
  get readers(): number | undefined {
    return this.heading.readers;
  }

  /** False in a read-only folder, and once a write has failed. */
  get isKept(): boolean {
    return this.isWritable;
  }

  setReaders(readers: number): void {
    if (readers === this.readers) return;
    this.heading = { ...this.heading, readers };
    this.append(this.heading);
  }

  get(name: string): Entry | undefined {
    return this.entries.get(name);
  }

  set(entry: Entry): void {
    this.entries.set(entry.name, entry);
    this.append(entry);
  }

  /** Drops the lines that later ones have replaced. */
  compact(): void {
    if (!this.hasGrown || !this.isWritable) return;
    const lines = [this.heading, ...this.entries.values()].map((item) => JSON.stringify(item));
    const draft = within(this.folder, `${JOURNAL_NAME}.${randomUUID()}`);
    try {
      writeFileSync(draft, `${lines.join('\n')}\n`, { flag: 'wx', flush: true });
      renameSync(draft, this.path);
    } catch {
      // The longer file says the same.
      rmSync(draft, { force: true });
    }
  }

  private read(): string {
    try {
      return readBytes(this.path).toString();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
      throw new Error(`cannot read ${this.path.toString()}: ${reasonOf(error)}`, {
        cause: error,
      });
    }
  }

  private append(item: object): void {
    if (!this.isWritable) return;
    // The first line end closes a line that an interruption tore.
    const opening = this.hasGrown ? '' : `\n${JSON.stringify(this.heading)}\n`;
    const { O_WRONLY, O_APPEND, O_CREAT } = constants;
    try {
      const file = openSync(this.path, O_WRONLY | O_APPEND | O_CREAT | PLAINLY);
      try {
        writeFileSync(file, `${opening}${JSON.stringify(item)}\n`);
      } finally {
        closeSync(file);
      }
      this.hasGrown = true;
    } catch {
      this.isWritable = false;
    }
  }
}

function mayWrite(path: Buffer): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
