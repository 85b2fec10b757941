// Turns what a client asks of one state into assertions. Every node makes the same ones.
import { present } from '../runtime/invariant.js';
import type { Assertion, NamedClaim } from './assertions.js';
import type { CharacterNames } from './character-names.js';
import { codePointLength } from './code-points.js';
import type { Passage } from './conflicts/claims.js';
import type { Conflict } from './conflicts/conflicts.js';
import { AS_USUAL, placingOf } from './conflicts/edges.js';
import type { Splice } from './delta.js';
import { wordDiff } from './diff/word-diff.js';
import { type Edition, editionOf } from './edition.js';
import { type Extent, spansWithout } from './weave/stretches.js';
import { START } from './weave/weave.js';
import type { WorkView } from './work-view.js';

export function draftCreation(
  content: Edition | string,
  kind: 'work' | 'edition' = 'work',
): Assertion[] {
  const { text, elements } = editionOf(content);
  const create = { kind: `create-${kind}` } as const;
  if (text === '') return [create];
  const insert = { kind: 'insert', parent: null, side: 'right', text, replaces: false } as const;
  return [create, insert, ...elements.map((placed) => ({ kind: 'element', ...placed }) as const)];
}

/** The splices must fit the text, and not touch each other. */
export function draftEdit(view: WorkView, splices: readonly Splice[]): Assertion[] {
  return new Draft(view).edit(splices, true);
}

export function draftArchive(view: WorkView, archives: boolean): Assertion[] {
  return [...new Draft(view).assertions, { kind: archives ? 'archive' : 'unarchive' }];
}

/** Brings back another state's own characters, so that they keep their authors. */
export function draftRestore(view: WorkView, restored: WorkView): Assertion[] {
  const [now, then] = [view.spansIn(view.whole()), restored.spansIn(restored.whole())];
  const { assertions, names } = new Draft(view);
  return [
    ...assertions,
    ...names.runsOf(spansWithout(now, then)).map((run) => ({ kind: 'delete', ...run }) as const),
    ...names.runsOf(spansWithout(then, now)).map((run) => ({ kind: 'revive', ...run }) as const),
  ];
}

/** Takes the wording that is nearest to `text`, and edits it where it differs. */
export function draftResolve(view: WorkView, conflict: Conflict, text: string): Assertion[] {
  const { extent, start, alternatives } = conflict;
  const exact = alternatives.filter((alternative) => alternative.text === text);
  const choices = (exact.length > 0 ? exact : alternatives).map(({ side, text: wording }) => {
    const splices = wordDiff(wording, text);
    let cost = 0;
    for (const { deleted, inserted } of splices) cost += deleted + inserted.length;
    return { side, splices, cost };
  });
  const { side, splices } = present(choices.sort((a, b) => a.cost - b.cost)[0]);

  const draft = new Draft(side === undefined ? view : view.reworded({ ...extent, shown: side }));
  draft.assertions.push({ kind: 'resolve', ...draft.nameClaim(extent, side) });
  return draft.edit(
    splices.map((splice) => ({ ...splice, start: start + splice.start })),
    false,
  );
}

/** It opens with the passages of the view, so that the change stands for just what its author saw. */
class Draft {
  readonly assertions: Assertion[] = [];
  readonly names: CharacterNames;
  private insertedCount = 0;

  constructor(private readonly view: WorkView) {
    this.names = view.parts.woven.namesIn(view.past);
    for (const passage of view.passages) this.record(passage);
  }

  edit(splices: readonly Splice[], mindsEdges: boolean): Assertion[] {
    const { weave } = this.view.parts.woven;
    const lens = this.view.lens();
    const claims = this.view.claims();
    for (const splice of splices) {
      const { start, deleted, inserted } = splice;
      const placing = mindsEdges && !claims.isEmpty ? placingOf(claims, lens, splice) : AS_USUAL;
      for (const passage of placing.passages) this.record(passage);
      for (const run of this.names.runsOf(weave.spans(lens, start, deleted))) {
        this.assertions.push({ kind: 'delete', ...run });
      }
      if (inserted === '') continue;

      const usual =
        deleted > 0
          ? weave.previous(lens, weave.characterAt(lens, start))
          : weave.characterAt(lens, start - 1);
      const { parent, side, precedesDeleted } = weave.anchorAfter(lens, placing.after ?? usual);
      const name = parent === START ? null : this.names.nameOf(parent);
      const replaces = deleted > 0 || precedesDeleted;
      this.assertions.push({ kind: 'insert', parent: name, side, text: inserted, replaces });
      this.note(splice);
    }
    return this.assertions;
  }

  nameClaim({ first, last }: Extent, shown: number | undefined): NamedClaim {
    const { names } = this;
    const side = shown === undefined ? null : names.nameOfRevision(shown);
    return { first: names.nameOf(first), last: names.nameOf(last), shown: side };
  }

  private note({ inserted, elements = [], quote }: Splice): void {
    const offset = this.insertedCount;
    const length = codePointLength(inserted);
    this.insertedCount += length;
    for (const placed of elements) {
      this.assertions.push({ kind: 'element', ...placed, offset: offset + placed.offset });
    }
    if (quote !== undefined) this.assertions.push({ kind: 'quote', offset, length, quote });
  }

  private record(passage: Passage): void {
    const kept = passage.kept.map((side) => this.names.nameOfRevision(side));
    const agreed = passage.agreed.map((side) => this.names.nameOfRevision(side));
    const claim = this.nameClaim(passage, passage.shown);
    this.assertions.push({ kind: 'passage', ...claim, kept, agreed });
  }
}
