// A pin holds on to a range of a work by its characters, so that edits have no pins to move.
import { followExtent } from '../content/following.js';
import type { Pin } from '../content/link.js';
import type { Range } from '../content/weave/stretches.js';
import type { WorkView } from '../content/work-view.js';
import { refOf } from '../ledger/change.js';
import { Refusal } from '../runtime/refusal.js';
import type { StoredText } from './stored-work.js';
import { encodeVersion, refsOf, revisionsOf } from './version.js';

export interface Followed {
  /** Empty if all its text is deleted. */
  readonly now: Range;
  /** The state that was pinned. Its revision is the first here that had all of it. */
  readonly version: string;
  readonly revision: number;
}

export function checkRange({ start, end }: Range, length: number): void {
  if (start < end && end <= length) return;
  const fault = start < end ? `runs past the end, at ${length}` : 'holds nothing';
  throw new Refusal('invalid_argument', `the range from ${start} to ${end} ${fault}`);
}

export function pinOf(stored: StoredText, view: WorkView, range: Range): Pin {
  checkRange(range, view.length());
  const { weave, effects } = view.parts.woven;
  const nameAt = (offset: number): Pin['first'] => {
    const character = weave.characterAt(view.lens(), offset);
    const revision = effects.revisionThatInserted(character);
    const { start } = effects.inserted(revision);
    return { ...refOf(stored.log.stamp(revision)), offset: character - start };
  };
  const { start, end } = range;
  return {
    heads: refsOf(stored, view.heads),
    start,
    end,
    first: nameAt(start),
    last: nameAt(end - 1),
  };
}

/** `undefined` if it names what the work does not have, which no honest node's pin does. */
export function follow(stored: StoredText, view: WorkView, pin: Pin): Followed | undefined {
  const { history, effects } = view.parts.woven;
  const characterOf = (name: Pin['first']): number | undefined => {
    const revision = history.find(name);
    const inserted = revision === undefined ? undefined : effects.inserted(revision);
    return inserted && name.offset < inserted.length ? inserted.start + name.offset : undefined;
  };
  const [first, last] = [characterOf(pin.first), characterOf(pin.last)];
  const heads = revisionsOf(stored, pin.heads);
  if (first === undefined || last === undefined || heads === undefined) return undefined;
  return {
    now: followExtent(stored.work, view, { first, last, heads }),
    version: encodeVersion(stored.subject, pin.heads),
    revision: heads.reduce((a, b) => Math.max(a, b)),
  };
}
