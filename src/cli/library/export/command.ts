import { counted } from '../output.js';
import { overlapped } from '../overlap.js';
import { worksAt } from '../pages.js';
import type { Session } from '../session.js';
import { Skips } from '../skips.js';
import { Destination } from './destination.js';
import { Exporter } from './exporter.js';
import { stemsOf } from './names.js';

/** Few, because a work's size is not known until it is held. */
const WORKS_AT_ONCE = 8;

export interface ExportFlags {
  readonly history?: boolean;
  readonly links?: boolean;
  readonly force?: boolean;
}

export async function exportWorks(
  session: Session,
  folder: string,
  flags: ExportFlags,
): Promise<void> {
  const { node, output } = session;
  const works = stemsOf(await worksAt(node));
  const skips = new Skips(output);
  const destination = new Destination(folder, flags.force === true);
  const exporter = new Exporter(session, destination, skips);

  const files: { path: string; work_id: number }[] = [];
  let done = 0;
  const exportOne = async ({ work, stem }: (typeof works)[number]): Promise<void> => {
    const { work_id, conflict_count } = work;
    try {
      const file = await exporter.writeWork(work_id, stem);
      if (file !== undefined) files.push({ path: destination.pathOf([file]), work_id });
      if (file !== undefined && conflict_count > 0) {
        const open = counted(conflict_count, 'open conflict');
        output.note(`${file} has only the shown wording of ${open}`);
      }
      if (flags.history === true) await exporter.writeHistory(work_id);
      if (flags.links === true) await exporter.writeLinks(work_id, file);
    } catch (error) {
      skips.addFailure(destination.pathOf([stem]), error);
    }
    output.progress(`exporting: ${++done} of ${works.length} works`);
  };
  await overlapped(works, exportOne, { width: WORKS_AT_ONCE });

  files.sort((a, b) => (a.path < b.path ? -1 : 1));
  const summary = `${counted(files.length, 'work')} exported to ${folder}`;
  await output.result({ files, skipped: skips.all }, () => summary);
  skips.failIfAny();
}
