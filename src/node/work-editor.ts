import { type Assertion, encodeAssertions } from '../content/assertions.js';
import { codePointLength } from '../content/code-points.js';
import { isSamePlace } from '../content/conflicts/conflicts.js';
import { type Delta, type DeltaOp, deltaOf } from '../content/delta.js';
import { editionDiff } from '../content/diff/edition-diff.js';
import {
  draftArchive,
  draftCreation,
  draftEdit,
  draftResolve,
  draftRestore,
} from '../content/drafting.js';
import { type Edition, editionAt, editionOf } from '../content/edition.js';
import { HOLE } from '../content/element.js';
import type { Terms } from '../content/terms.js';
import type { Range } from '../content/weave/stretches.js';
import type { Work } from '../content/work.js';
import type { WorkView } from '../content/work-view.js';
import { ELEMENTS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import {
  type ChangeWriter,
  checkText,
  type Request,
  type RequestKey,
  sourceOf,
} from './change-writer.js';
import type { Grabs } from './grabs.js';
import { checkRange } from './pins.js';
import { checkRevision, type StoredWork, viewAt } from './stored-work.js';
import { refsOf } from './version.js';
import { checkLength, checkRoom } from './work-limits.js';
import type { WorkReader } from './work-reader.js';

export interface Resolution {
  readonly conflictId: number;
  readonly text: string;
  /** Which alternative the text is made from. By default the nearest. */
  readonly alternative?: number | undefined;
  readonly key?: RequestKey | undefined;
  /** The version in which the client saw the conflict, so that it overrides no later edit. */
  readonly base?: string | undefined;
}

/** A range of one work that is to be copied into another. Versions default to the current. */
export interface Quoting {
  readonly sourceId: number;
  readonly sourceVersion?: string | undefined;
  readonly range: Range;
  readonly position: number;
  readonly base?: string | undefined;
  readonly key?: RequestKey | undefined;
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

  /** Returns the work's id. With no terms, they are its owner's by default. */
  create(session: number, content: Edition | string, key?: RequestKey, terms?: Terms): number {
    const stated = terms === undefined ? [] : [{ kind: 'terms', ...terms } as const];
    const assertions = [...draftCreation(this.checked(content)), ...stated];
    return this.writer.create(requestOf(session, assertions, key));
  }

  /** Returns the stored edition's id. */
  store(session: number, content: Edition | string): number {
    return this.writer.create(requestOf(session, draftCreation(this.checked(content), 'edition')));
  }

  /** Replaces the whole edition, keeping what is unchanged. Returns the new revision. */
  revise(session: number, id: number, content: Edition | string): number {
    const stored = this.openGrabbed(session, id);
    const edition = editionOf(content);
    checkText(edition.text);
    const view = stored.work.view();
    return this.edit(session, stored, view, {
      splices: editionDiff(view.edition(), edition),
      reach: 0,
    });
  }

  /** Replaces what stands at a position by what another edition has there. */
  rebind(session: number, id: number, position: number, other: Edition): number {
    const stored = this.openGrabbed(session, id);
    checkText(other.text);
    const view = stored.work.view();
    const range = { start: position, end: position + 1 };
    const isHeld =
      position >= 0 && position < view.length() && view.elements(range)[0]?.spelling !== HOLE;
    const replacement = editionAt(other, position);
    if (!isHeld || replacement === undefined) {
      const which = isHeld ? 'the new edition' : 'the work';
      throw new Refusal('invalid_argument', `${which} has nothing at position ${position}`);
    }
    const splice = {
      start: position,
      deleted: 1,
      inserted: replacement.text,
      elements: replacement.elements,
    };
    return this.edit(session, stored, view, { splices: [splice], reach: 0 });
  }

  /** Inserts a range of a work, and records where it came from. Returns the new revision. */
  quote(session: number, id: number, quoting: Quoting): number {
    const { sourceId, sourceVersion, range, position, base, key } = quoting;
    this.reader.subjectOf(id);
    if (key !== undefined && (base === undefined || sourceVersion === undefined)) {
      const reason = 'a retry could follow later ones, and be another change';
      throw new Refusal('invalid_argument', `request_key needs both versions: ${reason}`);
    }
    const source = this.reader.open(sourceId);
    const sourceView = viewAt(source, sourceVersion);
    checkRange(range, sourceView.length());
    const { text, elements } = sourceView.edition(range);
    if (elements.length > ELEMENTS_MAX) {
      throw new Refusal('invalid_argument', `a quotation has at most ${ELEMENTS_MAX} elements`);
    }
    const quote = {
      subject: source.subject,
      heads: refsOf(source, sourceView.heads),
      start: range.start,
    };

    const stored = this.reader.open(id);
    const view = viewAt(stored, base);
    if (position > view.length()) {
      throw new Refusal(
        'invalid_argument',
        `position ${position} is past the end, at ${view.length()}`,
      );
    }
    const splice = { start: position, deleted: 0, inserted: text, elements, quote };
    return this.edit(session, stored, view, { splices: [splice], reach: 0 }, key);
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
    return this.edit(session, stored, viewAt(stored, base), checkedDelta(ops), key);
  }

  /** The work as {@link mergeDelta} would leave it. */
  previewMerge(
    session: number,
    id: number,
    base: string,
    ops: readonly DeltaOp[],
    key?: RequestKey,
  ): WorkView {
    const copy = this.reader.copyOf(id);
    const view = viewAt(copy, base);
    const request = this.editRequest(session, copy, view, checkedDelta(ops), key);
    request.checkRoom?.();
    copy.imagine(this.writer.changeFor(copy, view.heads, request), view.heads);
    return copy.work.view();
  }

  /** Closes a conflict with one of its wordings, or any other text. Returns the new revision. */
  resolve(session: number, id: number, resolution: Resolution): number {
    const { conflictId, text, alternative, key, base } = resolution;
    const stored = this.reader.open(id);
    const { work } = stored;
    checkText(text);
    // The first try has closed the conflict, so a retry cannot be drafted again.
    const earlier = key && work.resolveWith(sourceOf(key));
    if (earlier !== undefined) return earlier;

    const view = viewAt(stored, base);
    const current = work.conflict(conflictId);
    if (current === undefined) throw noSuchConflict(work, conflictId);
    const isCurrent = view === work.view();
    const conflict = isCurrent ? current : view.conflicts().find((at) => at.id === conflictId);
    if (conflict === undefined) {
      throw new Refusal('invalid_argument', `conflict ${conflictId} is not open in that version`);
    }
    const { start, end } = conflict;
    const alternatives = conflict.alternatives.filter(
      (_, index) => index === (alternative ?? index),
    );
    if (alternatives.length === 0) {
      throw new Refusal('invalid_argument', `conflict ${conflictId} has no such alternative`);
    }
    checkRoom(work, [{ start, deleted: end - start, inserted: text }], this.lengthMax());
    const request = requestOf(
      session,
      draftResolve(view, { ...conflict, alternatives }, text),
      key,
    );
    return this.writer.write(stored, view.heads, request);
  }

  /** Makes the text of an earlier revision a new one, and returns that. */
  restore(session: number, id: number, revision: number): number {
    const stored = this.openGrabbed(session, id);
    const { work } = stored;
    checkRevision(stored, revision);
    const view = work.view();
    const earlier = work.at(revision);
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

  private checked(content: Edition | string): Edition {
    const edition = editionOf(content);
    checkText(edition.text);
    checkLength(codePointLength(edition.text), this.lengthMax());
    return edition;
  }

  private openGrabbed(session: number, id: number): StoredWork {
    this.grabs.requireHeld(this.reader.subjectOf(id), session);
    return this.reader.open(id);
  }

  private edit(
    session: number,
    stored: StoredWork,
    view: WorkView,
    delta: Delta,
    key?: RequestKey,
  ): number {
    return this.writer.write(
      stored,
      view.heads,
      this.editRequest(session, stored, view, delta, key),
    );
  }

  private editRequest(
    session: number,
    stored: StoredWork,
    view: WorkView,
    { splices, reach }: Delta,
    key?: RequestKey,
  ): Request {
    const length = view.length();
    if (reach > length) {
      const counts = `it covers ${reach} code points, and the text has ${length}`;
      throw new Refusal('invalid_argument', `the delta runs past the end: ${counts}`);
    }
    const room = (): void => checkRoom(stored.work, splices, this.lengthMax());
    return requestOf(session, draftEdit(view, splices), key, room);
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
