import { type Assertion, encodeAssertions } from '../content/assertions.js';
import { codePointLength, hasLoneSurrogate } from '../content/code-points.js';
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
import {
  type Change,
  type ChangeFields,
  nameChange,
  refOf,
  weightOfChange,
  WRITER_BOUND,
  writerOfClient,
} from '../ledger/change.js';
import { byHash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import {
  ASSERTIONS_PER_CHANGE_MAX,
  CHANGE_BYTES_MAX,
  WORK_CODE_POINTS_MAX,
  WOVEN_CODE_POINTS_MAX,
} from '../runtime/limits.js';
import type { Random } from '../runtime/random.js';
import { Refusal } from './errors.js';
import type { Grabs } from './grabs.js';
import type { Library } from './library.js';
import type { Scribe } from './scribe.js';
import type { StoredWork } from './stored-work.js';
import { headsOf, type WorkReader } from './work-reader.js';

/** Makes a request safe to repeat, at any node. */
export interface RequestKey {
  readonly clientId: string;
  readonly counter: number;
}

export interface WorkEditorOptions {
  readonly node: NodeId;
  readonly library: Library;
  readonly reader: WorkReader;
  readonly scribe: Scribe;
  readonly grabs: Grabs;
  readonly random: Random;
}

type Source = Pick<ChangeFields, 'origin' | 'writer' | 'counter'>;

/** Turns clients' edits into changes. Every check comes before the first effect. */
export class WorkEditor {
  /** New on each start, so that a node restored from a copy never repeats a change it had made. */
  private readonly writer: number;

  constructor(private readonly options: WorkEditorOptions) {
    this.writer = options.random.below(WRITER_BOUND);
  }

  /** Returns the work's id. */
  create(session: number, text: string, key?: RequestKey): number {
    const { node, library, scribe, random } = this.options;
    checkText(text);
    checkLength(codePointLength(text));
    const own = { origin: node, writer: random.below(WRITER_BOUND), counter: 0 };
    const source = key === undefined ? own : sourceOf(key);
    const change = changeOf({ ...source, subject: null, parents: [] }, draftCreation(text));
    return library.catalog.idOf(change.hash).entry?.id ?? scribe.write(change, session).id;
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
    const stored = this.options.reader.open(id);
    const view = stored.work.view(headsOf(stored, base));
    return this.edit(session, stored, view, checkedDelta(ops), key);
  }

  /** Closes a conflict with one of its wordings, or any other text. Returns the new revision. */
  resolve(session: number, id: number, conflictId: number, text: string, key?: RequestKey): number {
    const stored = this.options.reader.open(id);
    const { work } = stored;
    checkText(text);
    // The first try has closed the conflict, so a retry cannot be drafted again.
    const earlier = key && work.resolveWith(sourceOf(key));
    if (earlier !== undefined) return earlier;

    const conflict = work.conflict(conflictId);
    if (conflict === undefined) throw noSuchConflict(work, conflictId);
    const { start, end } = conflict;
    checkRoom(work, [{ start, deleted: end - start, inserted: text }]);
    const view = work.view();
    return this.write(
      session,
      this.changeAfter(stored, view, draftResolve(view, conflict, text), key),
    );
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
    const assertions = draftRestore(view, work.view(work.history.headsUpTo(revision)));
    return this.write(session, this.changeAfter(stored, view, assertions));
  }

  /** It makes a revision only if the work is not yet as asked. */
  setArchived(session: number, id: number, archives: boolean): void {
    const stored = this.options.reader.open(id);
    if (stored.work.isArchived === archives) return;
    const view = stored.work.view();
    this.write(session, this.changeAfter(stored, view, draftArchive(view, archives)));
  }

  private openGrabbed(session: number, id: number): StoredWork {
    const { reader, grabs } = this.options;
    grabs.requireHeld(reader.subjectOf(id), session);
    return reader.open(id);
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
    const change = this.changeAfter(stored, view, draftEdit(view, splices), key);
    const known = stored.work.history.find(change);
    if (known !== undefined) return known;
    checkRoom(stored.work, splices);
    return this.write(session, change);
  }

  private changeAfter(
    { work, log, subject }: StoredWork,
    view: WorkView,
    assertions: readonly Assertion[],
    key?: RequestKey,
  ): Change {
    const own = { origin: this.options.node, writer: this.writer, counter: work.history.length };
    const { origin, writer, counter } = key === undefined ? own : sourceOf(key);
    const parents = view.heads.map((revision) => refOf(log.stamp(revision))).sort(byHash);
    return changeOf({ origin, writer, counter, subject, parents }, assertions);
  }

  private write(session: number, change: Change): number {
    return this.options.scribe.write(change, session).revision;
  }
}

function noSuchConflict(work: Work, id: number): Refusal {
  const advice = 'work_conflicts lists those that are open';
  const conflicts = work.view().conflicts();
  return conflicts.some((conflict) => isSamePlace(conflict.id, id))
    ? new Refusal('invalid_argument', `conflict ${id} has gained a side or a wording; ${advice}`)
    : new Refusal(
        'not_found',
        `conflict ${id} is gone: resolved, or part of a larger one; ${advice}`,
      );
}

function sourceOf({ clientId, counter }: RequestKey): Source {
  checkText(clientId);
  return { origin: null, writer: writerOfClient(clientId), counter };
}

function changeOf(
  fields: Omit<ChangeFields, 'author' | 'body'>,
  assertions: readonly Assertion[],
): Change {
  if (assertions.length > ASSERTIONS_PER_CHANGE_MAX) {
    throw tooLarge(`touches over ${ASSERTIONS_PER_CHANGE_MAX} separate places`);
  }
  const { subject, origin, writer, counter, parents } = fields;
  const body = encodeAssertions(assertions, fields);
  const change = nameChange({ subject, author: null, origin, writer, counter, parents, body });
  if (weightOfChange(change) > CHANGE_BYTES_MAX)
    throw tooLarge(`is over ${CHANGE_BYTES_MAX} bytes`);
  return change;
}

function tooLarge(how: string): Refusal {
  return new Refusal('invalid_argument', `the edit ${how}; make it in parts`);
}

function checkedDelta(ops: readonly DeltaOp[]): Delta {
  for (const op of ops) if (op.type === 'insert') checkText(op.text);
  return deltaOf(ops);
}

function checkText(text: string): void {
  if (hasLoneSurrogate(text)) throw new Refusal('invalid_argument', 'text holds a lone surrogate');
}

function checkRoom(work: Work, splices: readonly Splice[]): void {
  let inserted = 0;
  let deleted = 0;
  for (const splice of splices) {
    inserted += codePointLength(splice.inserted);
    deleted += splice.deleted;
  }
  if (inserted > deleted) checkLength(work.unmergedLength + inserted - deleted);
  if (inserted > 0 && work.wovenLength + inserted > WOVEN_CODE_POINTS_MAX) {
    const limit = `the limit of ${WOVEN_CODE_POINTS_MAX} code points for all its revisions together`;
    throw new Refusal('invalid_argument', `the work would pass ${limit}; go on in a new work`);
  }
}

function checkLength(length: number): void {
  if (length <= WORK_CODE_POINTS_MAX) return;
  const limit = `the limit for a work is ${WORK_CODE_POINTS_MAX}`;
  throw new Refusal('invalid_argument', `the text would have ${length} code points; ${limit}`);
}
