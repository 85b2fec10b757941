import { hasLoneSurrogate } from '../content/code-points.js';
import type { Author } from '../content/terms.js';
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
import { isAboutRights, kindCreatedBy } from './kinds.js';
import type { Applied } from './library.js';
import type { Replica } from './replica.js';
import { NO_SESSION, type Scribe } from './scribe.js';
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
  /** By default the session's account. */
  readonly author?: Author;
  readonly key: RequestKey | undefined;
  readonly assertionCount: number;
  readonly bodyFor: (dot: Dot) => Uint8Array;
  /** Throws a refusal if there is no room for the change. A retry of a change needs none. */
  readonly checkRoom?: () => void;
}

export interface ChangeWriterOptions {
  readonly self: NodeId;
  readonly replica: Replica;
  readonly scribe: Scribe;
  /** Closes the open block. */
  readonly sign: () => void;
  readonly random: Random;
  readonly authorOf: (session: number) => Author;
}

type Source = Pick<ChangeFields, 'origin' | 'writer' | 'counter'>;

/** Gives a client's change its identity, and writes it unless it is already here. */
export class ChangeWriter {
  /** New on each start, so that a node restored from a copy never repeats a change it had made. */
  private readonly writer: number;

  constructor(private readonly options: ChangeWriterOptions) {
    this.writer = options.random.below(WRITER_BOUND);
  }

  /** Returns the new subject's id. */
  create(request: Request): number {
    const { self, random, authorOf } = this.options;
    const own = { origin: self, writer: random.below(WRITER_BOUND), counter: 0 };
    const change = changeOf(request, own, {
      subject: null,
      parents: [],
      author: request.author ?? authorOf(request.session),
    });
    return this.writeIfNew(change, request.session);
  }

  /** For a change that creates a subject. Returns that one's id. */
  writeIfNew(creation: Change, session = NO_SESSION): number {
    const known = this.options.replica.library.catalogs[kindCreatedBy(creation)].idOf(
      creation.hash,
    ).entry;
    return known?.id ?? this.writePermitted(creation, undefined, session).id;
  }

  /** Returns the change's revision. */
  write(stored: StoredSubject, heads: readonly number[], request: Request): number {
    const change = this.changeFor(stored, heads, request);
    const known = stored.history.find(change);
    if (known !== undefined) return known;
    request.checkRoom?.();
    return this.writePermitted(change, stored, request.session).revision;
  }

  changeFor(stored: StoredSubject, heads: readonly number[], request: Request): Change {
    const { self, authorOf } = this.options;
    const { history, subject } = stored;
    const own = { origin: self, writer: this.writer, counter: history.length };
    const author = request.author ?? authorOf(request.session);
    return changeOf(request, own, { subject, parents: refsOf(stored, heads), author });
  }

  private writePermitted(
    change: Change,
    stored: StoredSubject | undefined,
    session: number,
  ): Applied {
    const { self, replica, scribe, sign } = this.options;
    if (!replica.guard.permits(change, stored, { node: self, past: undefined })) {
      throw new Refusal('not_authorized', 'this session may not make that change');
    }
    const applied = scribe.write(change, session);
    // Which of two changes of rights saw the other is told by their blocks.
    if (isAboutRights(applied.stored.kind)) sign();
    return applied;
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
  { subject, parents, author }: Pick<ChangeFields, 'subject' | 'parents' | 'author'>,
): Change {
  if (assertionCount > ASSERTIONS_PER_CHANGE_MAX) {
    throw tooLarge(`touches over ${ASSERTIONS_PER_CHANGE_MAX} separate places`);
  }
  const source = key === undefined ? own : sourceOf(key);
  const { origin, writer, counter } = source;
  const body = bodyFor(source);
  const change = nameChange({ subject, author, origin, writer, counter, parents, body });
  if (weightOfChange(change) <= CHANGE_BYTES_MAX) return change;
  throw tooLarge(`is over ${CHANGE_BYTES_MAX} bytes`);
}

function tooLarge(how: string): Refusal {
  return new Refusal('invalid_argument', `the edit ${how}; make it in parts`);
}
