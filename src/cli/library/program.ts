import { type Command, InvalidArgumentError, Option } from 'commander';
import type { TargetFlags } from '../remote-node.js';
import type { ResolveFlags } from './conflicts.js';
import type { ExportFlags } from './export/command.js';
import type { ImportFlags } from './import/command.js';
import { Output, printableLine, type Streams } from './output.js';
import type { Session } from './session.js';

const IMPORT_HELP = `
Each text file becomes a work, and so does each image that no Markdown file shows.
Importing again merges what changed in a file with what changed in its work.
A file .xudanu-import in each folder keeps track, and goes along with a copy.

Examples:
  xudanu import ~/notes
  xudanu import diary --readers ada
  xudanu import old/letter.txt --encoding windows-1250`;

const RESOLVE_HELP = `
Examples:
  xudanu conflicts
  xudanu resolve 4242 2851300712840417 --take 2
  xudanu resolve 4242 2851300712840417 --text 'Saturday'`;

type Flags = TargetFlags & { readonly json?: boolean };

export function addLibraryCommands(xudanu: Command, streams: Streams = process): void {
  const add = (name: string, description: string): Command =>
    xudanu
      .command(name)
      .description(description)
      .option('--data-dir <dir>', "the running node's data directory (default: ./data)")
      .option('--url <url>', "the node's gateway, in place of --data-dir")
      .option('--token-file <file>', "the node's admin.token, with --url")
      .option('--token <token>', 'the same, as text (default: $XUDANU_TOKEN)')
      .option('--json', 'print JSON');
  const addForWork = (name: string, description: string): Command =>
    add(name, description).argument('<id>', 'a work, as `list` shows it', whole);
  const run = (flags: object, task: (session: Session) => Promise<void>): Promise<void> =>
    atNode(flags, streams, task);

  add('import', 'make works of files and folders, or bring them up to date')
    .argument('<path...>', 'text files, images, and folders of them')
    .option('--encoding <label>', 'for files that are not Unicode, such as windows-1252')
    .option(
      '--readers <club>',
      'the one account or group, by name or id, that may read and edit them; remembered (default: public)',
    )
    .addHelpText('after', IMPORT_HELP)
    .action(async (paths: string[], flags: ImportFlags) => {
      const { importPaths } = await import('./import/command.js');
      await run(flags, (session) => importPaths(session, paths, flags));
    });

  add('export', 'write each work as a plain file, named by its title, with its images')
    .argument('<dir>', 'made if it is missing')
    .option('--history', 'also write every revision, under history/<id>/')
    .option('--links', "also write each work's links, as links/<id>.json")
    .option('--force', 'replace files that are there and differ')
    .action(async (folder: string, flags: ExportFlags) => {
      const { exportWorks } = await import('./export/command.js');
      await run(flags, (session) => exportWorks(session, folder, flags));
    });

  add('list', 'list the works, by title')
    .option('--archived', 'list the archived ones instead')
    .action(async (flags: { archived?: boolean }) => {
      const { list } = await import('./reading.js');
      await run(flags, (session) => list(session, flags.archived));
    });

  addForWork('cat', "print a work's text")
    .option('--revision <rev>', 'as it was then (default: the latest)', whole)
    .action(async (id: number, flags: { revision?: number }) => {
      const { cat } = await import('./reading.js');
      await run(flags, (session) => cat(session, id, flags.revision));
    });

  addForWork('log', "list a work's revisions, newest first").action(
    async (id: number, flags: Flags) => {
      const { log } = await import('./reading.js');
      await run(flags, (session) => log(session, id));
    },
  );

  addForWork('diff', 'show the lines that differ between two revisions')
    .argument('<from>', 'a revision, as `log` shows it; the first is 0', whole)
    .argument('<to>', 'another', whole)
    .action(async (id: number, from: number, to: number, flags: Flags) => {
      const { diff } = await import('./diff.js');
      await run(flags, (session) => diff(session, id, from, to));
    });

  addForWork('refs', 'list the works that share passages with a work, the most shared first')
    .option('--min-length <n>', 'the shortest passage, in characters (default: 50)', whole)
    .action(async (id: number, flags: { minLength?: number }) => {
      const { refs } = await import('./reading.js');
      await run(flags, (session) => refs(session, id, flags.minLength));
    });

  add('conflicts', 'list the open conflicts, each with its wordings')
    .argument('[id]', 'only those of this work', whole)
    .action(async (id: number | undefined, flags: Flags) => {
      const { conflicts } = await import('./conflicts.js');
      await run(flags, (session) => conflicts(session, id));
    });

  addForWork('resolve', 'close a conflict, with one of its wordings or a new one')
    .argument('<conflict>', 'as `conflicts` shows it', whole)
    .addOption(
      new Option('--take <n>', 'the number of the wording to keep')
        .argParser(whole)
        .conflicts('text'),
    )
    .option('--text <text>', 'what is to stand there instead')
    .addHelpText('after', RESOLVE_HELP)
    .action(async (id: number, conflict: number, flags: ResolveFlags) => {
      const { resolve } = await import('./conflicts.js');
      await run(flags, (session) => resolve(session, id, conflict, flags));
    });
}

async function atNode(
  flags: Flags,
  streams: Streams,
  task: (session: Session) => Promise<void>,
): Promise<void> {
  const { RemoteNode } = await import('../remote-node.js');
  const output = new Output(streams, flags.json === true);
  try {
    await RemoteNode.use(flags, (node) => task({ node, output }));
  } catch (error) {
    // A message may quote a file's name.
    if (error instanceof Error) error.message = printableLine(error.message);
    throw error;
  } finally {
    output.clearProgress();
  }
}

function whole(text: string): number {
  if (/^\d+$/.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
  throw new InvalidArgumentError('expected a whole number');
}
