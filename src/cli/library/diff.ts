import { FILE_HEADERS_ONLY, formatPatch, structuredPatch, type StructuredPatchHunk } from 'diff';
import type { Session } from './session.js';

const CONTEXT_LINES = 3;
/** Finding the fewest changed lines costs the square of their number. */
const CHANGED_LINES_MAX = 2000;
const NO_NEWLINE = '\\ No newline at end of file';

export async function diff(
  { node, output }: Session,
  work_id: number,
  from: number,
  to: number,
): Promise<void> {
  const before = (await node.call('work_snapshot', { work_id, number: from })).text;
  const after = (await node.call('work_snapshot', { work_id, number: to })).text;
  const hunks = hunksBetween(before, after);
  const names = { oldFileName: `${work_id}@${from}`, newFileName: `${work_id}@${to}` };
  const headers = { oldHeader: undefined, newHeader: undefined };
  const patch =
    before === after ? '' : formatPatch({ ...names, ...headers, hunks }, FILE_HEADERS_ONLY);
  await output.result({ work_id, from, to, patch }, () => patch.slice(0, -1));
}

function hunksBetween(before: string, after: string): StructuredPatchHunk[] {
  const options = { context: CONTEXT_LINES, maxEditLength: CHANGED_LINES_MAX };
  const fewest = structuredPatch('', '', before, after, undefined, undefined, options);
  if (fewest !== undefined) return fewest.hunks;

  const old = marked('-', before);
  const fresh = marked('+', after);
  const lines = old.lines.concat(fresh.lines);
  return [{ oldStart: 1, oldLines: old.count, newStart: 1, newLines: fresh.count, lines }];
}

function marked(sign: string, text: string): { lines: string[]; count: number } {
  const lines = text.split('\n').map((line) => sign + line);
  if (lines.at(-1) === sign) return { lines: lines.slice(0, -1), count: lines.length - 1 };
  return { lines: [...lines, NO_NEWLINE], count: lines.length };
}
