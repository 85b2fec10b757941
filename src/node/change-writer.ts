import { hasLoneSurrogate } from '../content/code-points.js';
import {
  type Change,
  type ChangeFields,
  nameChange,
  weightOfChange,
  WRITER_BOUND,
  writerOfClient,
} from '../ledger/change.js';
import type { NodeId } from '../ledger/identity.js';
import type { Dot } from '../reconciliation/dot-index.js';
import { ASSERTIONS_PER_CHANGE_MAX, CHANGE_BYTES_MAX } from '../runtime/limits.js';
import type { Random } from '../runtime/random.js';
import { Refusal } from '../runtime/refusal.js';
import { kindCreatedBy } from './kinds.js';
import type { Library } from './library.js';
import type { Scribe } from './scribe.js';
import type { StoredSubject } from './stored-subject.js';
import { refsOf } from './version.js';

/** Makes a request safe to repeat, at any node. */
export interface RequestKey {
  readonly clientId: string;
  readonly counter: number;
}

/** What a change is to say, and who asked for it. */
export interface Request {
  readonly session: number;
  readonly key: RequestKey | undefined;
  readonly assertionCount: number;
  readonly bodyFor: (dot: Dot) => Uint8Array;
  /** Throws a refusal if there is no room for the change. A retry of a change needs none. */
  readonly checkRoom?: () => void;
}

type Source = Pick<ChangeFields, 'origin' | 'writer' | 'counter'>;

/** Gives a client's change its identity, and writes it unless it is already here. */
export class ChangeWriter {
  /** New on each start, so that a node restored from a copy never repeats a change it had made. */
  private readonly writer: number;

  constructor(
    private readonly node: NodeId,
    private readonly library: Library,
    private readonly scribe: Scribe,
    private readonly random: Random,
  ) {
    this.writer = random.below(WRITER_BOUND);
  }

  /** Returns the new subject's id. */
  create(request: Request): number {
    const own = { origin: this.node, writer: this.random.below(WRITER_BOUND), counter: 0 };
    const change = changeOf(request, own, { subject: null, parents: [] });
    const known = this.library.catalogs[kindCreatedBy(change)].idOf(change.hash).entry;
    return known?.id ?? this.scribe.write(change, request.session).id;
  }

  /** Returns the change's revision. */
  write(stored: StoredSubject, heads: readonly number[], request: Request): number {
    const { history, subject } = stored;
    const own = { origin: this.node, writer: this.writer, counter: history.length };
    const change = changeOf(request, own, { subject, parents: refsOf(stored, heads) });
    const known = history.find(change);
    if (known !== undefined) return known;
    request.checkRoom?.();
    return this.scribe.write(change, request.session).revision;
  }
}

export function sourceOf({ clientId, counter }: RequestKey): Source {
  checkText(clientId);
  return { origin: null, writer: writerOfClient(clientId), counter };
}

export function checkText(text: string): void {
  if (hasLoneSurrogate(text)) throw new Refusal('invalid_argument', 'text holds a lone surrogate');
}

function changeOf(
  { key, assertionCount, bodyFor }: Request,
  own: Source,
  { subject, parents }: Pick<ChangeFields, 'subject' | 'parents'>,
): Change {
  if (assertionCount > ASSERTIONS_PER_CHANGE_MAX) {
    throw tooLarge(`touches over ${ASSERTIONS_PER_CHANGE_MAX} separate places`);
  }
  const source = key === undefined ? own : sourceOf(key);
  const { origin, writer, counter } = source;
  const body = bodyFor(source);
  const change = nameChange({ subject, author: null, origin, writer, counter, parents, body });
  if (weightOfChange(change) <= CHANGE_BYTES_MAX) return change;
  throw tooLarge(`is over ${CHANGE_BYTES_MAX} bytes`);
}

function tooLarge(how: string): Refusal {
  return new Refusal('invalid_argument', `the edit ${how}; make it in parts`);
}
