import { type Assertion, encodeAssertions } from '../content/assertions.js';
import { codePointLength } from '../content/code-points.js';
import { isSamePlace } from '../content/conflicts/conflicts.js';
import { type Delta, type DeltaOp, deltaOf, type Splice } from '../content/delta.js';
import { wordDiff } from '../content/diff/word-diff.js';
import {
  draftArchive,
  draftCreation,
  draftEdit,
  draftResolve,
  draftRestore,
} from '../content/drafting.js';
import type { Work } from '../content/work.js';
import type { WorkView } from '../content/work-view.js';
import { WOVEN_CODE_POINTS_MAX } from '../runtime/limits.js';
import {
  type ChangeWriter,
  checkText,
  type Request,
  type RequestKey,
  sourceOf,
} from './change-writer.js';
import { Refusal } from '../runtime/refusal.js';
import type { Grabs } from './grabs.js';
import type { StoredWork } from './stored-work.js';
import { headsOf } from './version.js';
import type { WorkReader } from './work-reader.js';

export interface Resolution {
  readonly conflictId: number;
  readonly text: string;
  readonly key?: RequestKey | undefined;
  /** The version in which the client saw the conflict, so that it overrides no later edit. */
  readonly base?: string | undefined;
}

/** Turns clients' edits into changes. Every check comes before the first effect. */
export class WorkEditor {
  constructor(
    private readonly reader: WorkReader,
    private readonly writer: ChangeWriter,
    private readonly grabs: Grabs,
    /** The federation's limit for a work, in code points. */
    private readonly lengthMax: () => number,
  ) {}

  /** Returns the work's id. */
  create(session: number, text: string, key?: RequestKey): number {
    checkText(text);
    checkLength(codePointLength(text), this.lengthMax());
    return this.writer.create(requestOf(session, draftCreation(text), key));
  }

  /** Replaces the whole text, keeping what is unchanged. Returns the new revision. */
  revise(session: number, id: number, text: string): number {
    const stored = this.openGrabbed(session, id);
    checkText(text);
    const view = stored.work.view();
    return this.edit(session, stored, view, { splices: wordDiff(view.text(), text), reach: 0 });
  }

  /** Edits the current text. Returns the new revision. */
  reviseDelta(session: number, id: number, ops: readonly DeltaOp[]): number {
    const stored = this.openGrabbed(session, id);
    return this.edit(session, stored, stored.work.view(), checkedDelta(ops));
  }

  /** Edits the text of any version, and merges the edit. Returns its revision. */
  mergeDelta(
    session: number,
    id: number,
    base: string,
    ops: readonly DeltaOp[],
    key?: RequestKey,
  ): number {
    const stored = this.reader.open(id);
    const view = stored.work.view(headsOf(stored, base));
    return this.edit(session, stored, view, checkedDelta(ops), key);
  }

  /** Closes a conflict with one of its wordings, or any other text. Returns the new revision. */
  resolve(session: number, id: number, { conflictId, text, key, base }: Resolution): number {
    const stored = this.reader.open(id);
    const { work } = stored;
    checkText(text);
    // The first try has closed the conflict, so a retry cannot be drafted again.
    const earlier = key && work.resolveWith(sourceOf(key));
    if (earlier !== undefined) return earlier;

    const view = work.view(base === undefined ? undefined : headsOf(stored, base));
    const current = work.conflict(conflictId);
    if (current === undefined) throw noSuchConflict(work, conflictId);
    const isCurrent = view === work.view();
    const conflict = isCurrent ? current : view.conflicts().find((at) => at.id === conflictId);
    if (conflict === undefined) {
      throw new Refusal('invalid_argument', `conflict ${conflictId} is not open in that version`);
    }
    const { start, end } = conflict;
    checkRoom(work, [{ start, deleted: end - start, inserted: text }], this.lengthMax());
    const request = requestOf(session, draftResolve(view, conflict, text), key);
    return this.writer.write(stored, view.heads, request);
  }

  /** Makes the text of an earlier revision a new one, and returns that. */
  restore(session: number, id: number, revision: number): number {
    const stored = this.openGrabbed(session, id);
    const { work, lastRevision } = stored;
    if (revision > lastRevision) {
      throw new Refusal(
        'not_found',
        `there is no revision ${revision}; the last is ${lastRevision}`,
      );
    }
    const view = work.view();
    const earlier = work.view(work.history.headsUpTo(revision));
    if (earlier.length() > view.length()) checkLength(earlier.length(), this.lengthMax());
    const assertions = draftRestore(view, earlier);
    return this.writer.write(stored, view.heads, requestOf(session, assertions));
  }

  /** It makes a revision only if the work is not yet as asked. */
  setArchived(session: number, id: number, archives: boolean): void {
    const stored = this.reader.open(id);
    if (stored.work.isArchived === archives) return;
    const view = stored.work.view();
    this.writer.write(stored, view.heads, requestOf(session, draftArchive(view, archives)));
  }

  private openGrabbed(session: number, id: number): StoredWork {
    this.grabs.requireHeld(this.reader.subjectOf(id), session);
    return this.reader.open(id);
  }

  private edit(
    session: number,
    stored: StoredWork,
    view: WorkView,
    { splices, reach }: Delta,
    key?: RequestKey,
  ): number {
    const length = view.length();
    if (reach > length) {
      const counts = `it covers ${reach} code points, and the text has ${length}`;
      throw new Refusal('invalid_argument', `the delta runs past the end: ${counts}`);
    }
    const room = (): void => checkRoom(stored.work, splices, this.lengthMax());
    return this.writer.write(
      stored,
      view.heads,
      requestOf(session, draftEdit(view, splices), key, room),
    );
  }
}

function requestOf(
  session: number,
  assertions: readonly Assertion[],
  key?: RequestKey,
  checkRoom?: () => void,
): Request {
  const bodyFor: Request['bodyFor'] = (dot) => encodeAssertions(assertions, dot);
  return { session, key, assertionCount: assertions.length, bodyFor, checkRoom };
}

function noSuchConflict(work: Work, id: number): Refusal {
  const conflicts = work.view().conflicts();
  const hasChanged = conflicts.some((conflict) => isSamePlace(conflict.id, id));
  const how = hasChanged
    ? 'has gained a side or a wording'
    : 'is gone: resolved, or part of another';
  const message = `conflict ${id} ${how}; work_conflicts lists those that are open`;
  return new Refusal(hasChanged ? 'invalid_argument' : 'not_found', message);
}

function checkedDelta(ops: readonly DeltaOp[]): Delta {
  for (const op of ops) if (op.type === 'insert') checkText(op.text);
  return deltaOf(ops);
}

function checkRoom(work: Work, splices: readonly Splice[], lengthMax: number): void {
  let inserted = 0;
  let deleted = 0;
  for (const splice of splices) {
    inserted += codePointLength(splice.inserted);
    deleted += splice.deleted;
  }
  if (inserted > deleted) checkLength(work.unmergedLength + inserted - deleted, lengthMax);
  if (inserted > 0 && work.wovenLength + inserted > WOVEN_CODE_POINTS_MAX) {
    const limit = `the limit of ${WOVEN_CODE_POINTS_MAX} code points for all its revisions together`;
    throw new Refusal('invalid_argument', `the work would pass ${limit}; go on in a new work`);
  }
}

function checkLength(length: number, lengthMax: number): void {
  if (length <= lengthMax) return;
  const limit = `the limit for a work is ${lengthMax}`;
  throw new Refusal('invalid_argument', `the text would have ${length} code points; ${limit}`);
}
