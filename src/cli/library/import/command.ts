import { encodingNamed } from '../../../importing/decoding.js';
import { counted } from '../output.js';
import { overlapped } from '../overlap.js';
import type { Session } from '../session.js';
import { Skips } from '../skips.js';
import { Contents, isMarkdown } from './contents.js';
import { Importer, type Outcome } from './importer.js';
import { Journals } from './journals.js';
import { readersNamed, rememberReaders } from './readers.js';
import { findSources, type Source } from './walk.js';

const STATUSES = ['created', 'revised', 'unchanged'] as const;

export interface ImportFlags {
  readonly encoding?: string;
  readonly readers?: string;
}

type ImportedFile = Outcome & { readonly path: string };

export async function importPaths(
  session: Session,
  paths: readonly string[],
  flags: ImportFlags,
): Promise<void> {
  const { node, output } = session;
  const { encoding } = flags;
  if (encoding !== undefined && encodingNamed(encoding) === undefined) {
    throw new Error(`--encoding "${encoding}" is not known; try windows-1252 or shift_jis`);
  }
  const readers = flags.readers === undefined ? undefined : await readersNamed(node, flags.readers);
  const { federation_id: federation } = await node.call('federation_info');
  const skips = new Skips(output);
  const found = findSources(paths, skips);
  const { sources, roots } = found;
  const journals = new Journals();
  if (readers !== undefined && !rememberReaders(journals, found, readers)) {
    output.note('a read-only folder cannot remember --readers, so give it each time');
  }

  const importer = new Importer({ node, federation, journals, readers });
  const contents = new Contents(roots, encoding);
  const files: ImportedFile[] = [];
  let done = 0;
  const importOne = async (source: Source): Promise<void> => {
    try {
      const { folder, name, shown } = source;
      if (contents.isShown(source) && journals.of(folder).get(name) === undefined) return;
      files.push({ path: shown, ...(await importer.import(source, contents.read(source))) });
    } catch (error) {
      skips.addFailure(source.shown, error);
    } finally {
      output.progress(`importing: ${++done} of ${sources.length} files`);
    }
  };

  // Markdown goes first, since an image that it shows needs no work of its own.
  const ordered = [...sources.filter(isMarkdown), ...sources.filter((file) => !isMarkdown(file))];
  try {
    await overlapped(ordered, importOne, { weigh: ({ size }) => size });
  } finally {
    journals.compact();
  }
  await report(session, files, skips);
}

async function report(
  { node, output }: Session,
  files: ImportedFile[],
  skips: Skips,
): Promise<void> {
  files.sort((a, b) => (a.path < b.path ? -1 : 1));
  const revised = files.filter(({ status }) => status === 'revised');
  await overlapped(revised, async ({ path, work_id }) => {
    const { length } = await node.call('work_conflicts', { work_id });
    if (length === 0) return;
    output.note(`${path} has ${counted(length, 'conflict')}; see "xudanu conflicts ${work_id}"`);
  });
  const counts = STATUSES.map((status) => {
    return `${files.filter((file) => file.status === status).length} ${status}`;
  });
  await output.result({ files, skipped: skips.all }, () => counts.join(', '));
  skips.failIfAny();
}
