// What a change can say about a work, and how that is spelled in the change's body.
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';
import { type ChangeRef, readChangeRef, writeChangeRef } from '../ledger/change.js';
import { type Hash, HASH_BYTES } from '../ledger/hash.js';
import type { Dot } from '../reconciliation/dot-index.js';
import type { ChangeName } from '../reconciliation/history.js';
import { ASSERTIONS_PER_CHANGE_MAX, SIDES_PER_MERGE_MAX } from '../runtime/limits.js';
import { CREATES } from './creations.js';
import type { Placed } from './edition.js';
import { readTerms, type Terms, writeTerms } from './terms.js';

/** A character, for good: the change that inserted it, and its place among that change's. */
export interface CharacterName extends ChangeName {
  readonly offset: number;
}

export type Side = 'left' | 'right';

/** `length` characters from `first` on, running on through its writer's next changes. */
export interface NamedRun {
  readonly first: CharacterName;
  readonly length: number;
}

/** A word on two characters and all that lies between them in the weave. */
export interface NamedClaim {
  readonly first: CharacterName;
  readonly last: CharacterName;
  /** They are to read as they did after this change. `null` leaves them as they are. */
  readonly shown: ChangeName | null;
}

/** An offset in one version of a work. */
export interface Quote {
  readonly subject: Hash;
  readonly heads: readonly ChangeRef[];
  readonly start: number;
}

/** Its offset counts among all the characters that its change inserts. */
export interface PlacedQuote {
  readonly offset: number;
  readonly length: number;
  readonly quote: Quote;
}

export type Assertion =
  /** Opens the change that creates a work or a stored edition, and stands nowhere else. */
  | { readonly kind: 'create-work' | 'create-edition' }
  /** Only in the change that creates a work. */
  | ({ readonly kind: 'terms' } & Terms)
  /** Stand-ins that this change inserts are an element, or holes. */
  | ({ readonly kind: 'element' } & Placed)
  /** Characters that this change inserts were copied from there. */
  | ({ readonly kind: 'quote' } & PlacedQuote)
  | { readonly kind: 'archive' | 'unarchive' }
  /** Text as a child of a character in the weave's tree, or of the work's start if `null`. */
  | {
      readonly kind: 'insert';
      readonly parent: CharacterName | null;
      readonly side: Side;
      readonly text: string;
      /** Whether it stands directly before deleted text. */
      readonly replaces: boolean;
    }
  | ({ readonly kind: 'delete' | 'revive' } & NamedRun)
  /**
   * Records a passage that the author had before them. A side is named by a change, and its wording
   * is the stretch as it stood after that change.
   */
  | ({
      readonly kind: 'passage';
      /** The sides that stay listed as alternatives. */
      readonly kept: readonly ChangeName[];
      /** The sides that said the same as the shown one. */
      readonly agreed: readonly ChangeName[];
    } & NamedClaim)
  /** Closes every side that the change has seen there. */
  | ({ readonly kind: 'resolve' } & NamedClaim);

const Code = {
  'create-work': CREATES.work,
  delete: 2,
  revive: 3,
  passage: 4,
  resolve: 5,
  archive: 6,
  unarchive: 7,
  insert: 8,
  'create-edition': CREATES.edition,
  element: 0x11,
  quote: 0x12,
  terms: 0x13,
} as const;

// Flags that are added to the code of an insert.
const HAS_PARENT = 1;
const IS_LEFT = 2;
const REPLACES = 4;
const INSERT_FLAGS = HAS_PARENT | IS_LEFT | REPLACES;

// Flags of a character's name. Naming the writer's own changes by distance makes one keystroke's
// body nearly the same as the last one's, which packing relies on.
const SPELLED_OUT = 1;
const HAS_TWIN = 2;

/** `own` is the dot of the change that the assertions are for. */
export function encodeAssertions(assertions: readonly Assertion[], own: Dot): Uint8Array {
  const out = new ByteWriter();
  for (const assertion of assertions) writeAssertion(out, assertion, own);
  return out.finish();
}

/** `undefined` unless the body is well formed. */
export function decodeAssertions(body: Uint8Array, own: Dot): Assertion[] | undefined {
  const input = new ByteReader(body);
  const assertions: Assertion[] = [];
  try {
    while (input.remaining > 0) {
      if (assertions.push(readAssertion(input, own)) > ASSERTIONS_PER_CHANGE_MAX) return undefined;
    }
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
  return assertions;
}

function writeAssertion(out: ByteWriter, assertion: Assertion, own: Dot): void {
  if (assertion.kind === 'insert') {
    const { parent, side, replaces, text } = assertion;
    const place = parent === null ? 0 : HAS_PARENT | (side === 'left' ? IS_LEFT : 0);
    out.byte(Code.insert | place | (replaces ? REPLACES : 0));
    if (parent !== null) writeName(out, parent, own);
    out.text(text);
    return;
  }
  out.byte(Code[assertion.kind]);
  if (assertion.kind === 'delete' || assertion.kind === 'revive') {
    writeName(out.uint(assertion.length), assertion.first, own);
  } else if (assertion.kind === 'terms') {
    writeTerms(out, assertion);
  } else if (assertion.kind === 'element') {
    out.uint(assertion.offset).uint(assertion.length).text(assertion.spelling);
  } else if (assertion.kind === 'quote') {
    writeQuote(out.uint(assertion.offset).uint(assertion.length), assertion.quote);
  } else if (assertion.kind === 'passage' || assertion.kind === 'resolve') {
    const writeChange = (name: ChangeName): void => writeName(out, { ...name, offset: 0 }, own);
    writeName(out, assertion.first, own);
    writeName(out, assertion.last, own);
    out.list(assertion.shown === null ? [] : [assertion.shown], writeChange);
    if (assertion.kind === 'passage') {
      out.list(assertion.kept, writeChange).list(assertion.agreed, writeChange);
    }
  }
}

function readAssertion(input: ByteReader, own: Dot): Assertion {
  const code = input.byte();
  if ((code & ~INSERT_FLAGS) === Code.insert) {
    const parent = code & HAS_PARENT ? readName(input, own) : null;
    const side = parent !== null && code & IS_LEFT ? 'left' : 'right';
    return { kind: 'insert', parent, side, text: input.text(), replaces: (code & REPLACES) !== 0 };
  }
  switch (code) {
    case Code['create-work']:
      return { kind: 'create-work' };
    case Code['create-edition']:
      return { kind: 'create-edition' };
    case Code.terms:
      return { kind: 'terms', ...readTerms(input) };
    case Code.element:
      return {
        kind: 'element',
        offset: input.uint(),
        length: input.uint(),
        spelling: input.text(),
      };
    case Code.quote:
      return { kind: 'quote', offset: input.uint(), length: input.uint(), quote: readQuote(input) };
    case Code.archive:
      return { kind: 'archive' };
    case Code.unarchive:
      return { kind: 'unarchive' };
    case Code.delete:
      return { kind: 'delete', length: input.uint(), first: readName(input, own) };
    case Code.revive:
      return { kind: 'revive', length: input.uint(), first: readName(input, own) };
    case Code.resolve:
      return { kind: 'resolve', ...readClaim(input, own) };
    case Code.passage: {
      const claim = readClaim(input, own);
      return {
        kind: 'passage',
        ...claim,
        kept: readSides(input, own),
        agreed: readSides(input, own),
      };
    }
    default:
      throw new DecodeError(`unknown assertion ${code}`);
  }
}

export function writeQuote(out: ByteWriter, { subject, start, heads }: Quote): void {
  out.hex(subject).uint(start);
  out.list(heads, (head) => writeChangeRef(out, head));
}

export function readQuote(input: ByteReader): Quote {
  const [subject, start] = [input.hex(HASH_BYTES), input.uint()];
  return { subject, start, heads: input.list(() => readChangeRef(input)) };
}

function readClaim(input: ByteReader, own: Dot): NamedClaim {
  const [first, last] = [readName(input, own), readName(input, own)];
  return { first, last, shown: input.flag() ? readName(input, own) : null };
}

function readSides(input: ByteReader, own: Dot): ChangeName[] {
  return input.list(() => readName(input, own), SIDES_PER_MERGE_MAX);
}

function writeName(out: ByteWriter, name: CharacterName, own: Dot): void {
  const isRelative = name.writer === own.writer && name.counter <= own.counter;
  out.byte((isRelative ? 0 : SPELLED_OUT) | (name.twin > 0 ? HAS_TWIN : 0));
  if (name.twin > 0) out.uint(name.twin);
  if (isRelative) out.uint(name.offset).uint(own.counter - name.counter);
  else out.uint(name.writer).uint(name.counter).uint(name.offset);
}

function readName(input: ByteReader, own: Dot): CharacterName {
  const flags = input.uint(SPELLED_OUT | HAS_TWIN);
  const twin = flags & HAS_TWIN ? input.uint() : 0;
  if (flags & SPELLED_OUT) {
    return { writer: input.uint(), counter: input.uint(), twin, offset: input.uint() };
  }
  const offset = input.uint();
  return { writer: own.writer, counter: own.counter - input.uint(own.counter), twin, offset };
}
