import type { ChangeName } from '../reconciliation/history.js';
import type { Assertion, PlacedQuote } from './assertions.js';
import type { CharacterNames } from './character-names.js';
import { codePointLength, indexAfter } from './code-points.js';
import type { Passage } from './conflicts/claims.js';
import type { Placed } from './edition.js';
import { HOLE, isSpelling, STAND_IN } from './element.js';
import type { Terms } from './terms.js';
import { areDisjoint, rangeOfSpan, type Span } from './weave/stretches.js';
import { START } from './weave/weave.js';
import type { Insert, WovenHistory } from './woven-history.js';

/** A valid change, in this node's numbers. Apply it before checking another. */
export interface CheckedChange {
  readonly parents: readonly number[];
  readonly passages: Passage[];
  resolve: Passage | undefined;
  readonly inserts: Insert[];
  readonly elements: Placed[];
  readonly quotes: PlacedQuote[];
  readonly deletes: Span[];
  readonly revives: Span[];
  archives: boolean | undefined;
  terms: Terms | undefined;
}

type ClaimAssertion = Extract<Assertion, { kind: 'passage' | 'resolve' }>;

/**
 * Judges a change that follows these revisions; `undefined` means that it is invalid. The verdict
 * rests on the change's own past alone, so every node reaches the same one.
 */
export function checkChange(
  woven: WovenHistory,
  parents: readonly number[],
  assertions: readonly Assertion[],
): CheckedChange | undefined {
  const { history, weave } = woven;
  const creates = assertions[0]?.kind === 'create-work' || assertions[0]?.kind === 'create-edition';
  if (creates !== (parents.length === 0) || creates !== (history.length === 0)) return undefined;

  const names = woven.namesIn(history.pastOf(parents));
  const change: CheckedChange = {
    parents,
    passages: [],
    resolve: undefined,
    inserts: [],
    elements: [],
    quotes: [],
    deletes: [],
    revives: [],
    archives: undefined,
    terms: undefined,
  };
  let alteredCount = 0;
  for (const assertion of creates ? assertions.slice(1) : assertions) {
    // More than the weave holds must overlap or be unknown, so stopping here changes no verdict.
    if (assertion.kind === 'delete' || assertion.kind === 'revive')
      alteredCount += assertion.length;
    if (alteredCount > weave.size || !add(change, assertion, names)) return undefined;
  }
  return isCoherent(woven, change) && notesFit(change) ? change : undefined;
}

function add(change: CheckedChange, assertion: Assertion, names: CharacterNames): boolean {
  switch (assertion.kind) {
    case 'create-work':
    case 'create-edition':
      return false;
    case 'terms':
      change.terms = { read: assertion.read, edit: assertion.edit };
      return change.parents.length === 0;
    case 'element': {
      const { length, spelling } = assertion;
      return (
        (length === 1 || spelling === HOLE) &&
        isSpelling(spelling) &&
        follows(change.elements, assertion)
      );
    }
    case 'quote':
      return assertion.quote.heads.length > 0 && follows(change.quotes, assertion);
    case 'archive':
    case 'unarchive':
      change.archives = assertion.kind === 'archive';
      return true;
    case 'insert': {
      const { side, text, replaces } = assertion;
      const parent = assertion.parent === null ? START : names.resolve(assertion.parent)?.start;
      if (parent === undefined || text === '') return false;
      change.inserts.push({ anchor: { parent, side }, text, replaces });
      return true;
    }
    case 'delete':
      return assertion.length > 0 && names.resolveRun(assertion, change.deletes);
    case 'revive':
      return assertion.length > 0 && names.resolveRun(assertion, change.revives);
    case 'passage': {
      const passage = passageOf(assertion, names);
      if (passage !== undefined) change.passages.push(passage);
      return passage !== undefined;
    }
    case 'resolve':
      if (change.resolve !== undefined) return false;
      change.resolve = passageOf(assertion, names);
      return change.resolve !== undefined;
  }
}

/** Adds a note to a list, if it comes after all that are in it. */
function follows<Note extends Placed | PlacedQuote>(notes: Note[], note: Note): boolean {
  if (note.length === 0 || note.offset < endOf(notes)) return false;
  notes.push(note);
  return true;
}

function endOf(notes: readonly (Placed | PlacedQuote)[]): number {
  const last = notes.at(-1);
  return last === undefined ? 0 : last.offset + last.length;
}

/** Notes lie on what their change inserts, and elements on stand-ins. */
function notesFit({ inserts, elements, quotes }: CheckedChange): boolean {
  if (elements.length === 0 && quotes.length === 0) return true;
  const text = inserts.map((insert) => insert.text).join('');
  if (Math.max(endOf(elements), endOf(quotes)) > codePointLength(text)) return false;
  let index = 0;
  let passed = 0;
  return elements.every(({ offset, length }) => {
    index = indexAfter(text, index, offset - passed);
    passed = offset;
    return text.startsWith(STAND_IN.repeat(length), index);
  });
}

function passageOf(assertion: ClaimAssertion, names: CharacterNames): Passage | undefined {
  const first = names.resolve(assertion.first)?.start;
  const last = names.resolve(assertion.last)?.start;
  const sidesOf = (named: readonly ChangeName[]): number[] | undefined => {
    const sides = named.map((name) => names.revisionNamed(name));
    return sides.every((side) => side !== undefined) ? sides : undefined;
  };
  const shown = sidesOf(assertion.shown === null ? [] : [assertion.shown]);
  const kept = assertion.kind === 'passage' ? sidesOf(assertion.kept) : [];
  const agreed = assertion.kind === 'passage' ? sidesOf(assertion.agreed) : [];
  if (first === undefined || last === undefined || !shown || !kept || !agreed) return undefined;
  return { first, last, shown: shown[0], kept, agreed };
}

/** Nothing is altered or reworded twice, which bounds what applying one change can cost. */
function isCoherent({ weave }: WovenHistory, change: CheckedChange): boolean {
  const { deletes, revives, passages, resolve } = change;
  const altered = revives.length === 0 ? deletes : [...deletes, ...revives];
  if (altered.length > 1 && !areDisjoint(altered.map(rangeOfSpan))) return false;
  if (passages.length === 0 && resolve === undefined) return true;

  const claims = resolve === undefined ? passages : [...passages, resolve];
  if (claims.some(({ first, last }) => weave.rankOf(first) > weave.rankOf(last))) return false;
  const rewordings = passages.filter(({ shown }) => shown !== undefined);
  return areDisjoint(rewordings.map((passage) => weave.rangeOf(passage)));
}
