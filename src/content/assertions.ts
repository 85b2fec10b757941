// What a change can say about a work, and how that is spelled in the change's body.
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';
import type { Dot } from '../reconciliation/dot-index.js';
import type { ChangeName } from '../reconciliation/history.js';
import { ASSERTIONS_PER_CHANGE_MAX } from '../runtime/limits.js';

/** A character, for good: the change that inserted it, and its place among that change's. */
export interface CharacterName extends ChangeName {
  readonly offset: number;
}

export type Side = 'left' | 'right';

export type Assertion =
  /** Opens the change that creates a work, and stands nowhere else. */
  | { readonly kind: 'create-work' }
  /** Text as a child of a character in the weave's tree, or of the work's start if `null`. */
  | {
      readonly kind: 'insert';
      readonly parent: CharacterName | null;
      readonly side: Side;
      readonly text: string;
    }
  /** `length` characters from `first` on, running on through its writer's next changes. */
  | { readonly kind: 'delete'; readonly first: CharacterName; readonly length: number };

const Code = { createWork: 1, insertAtStart: 2, insertRight: 3, insertLeft: 4, delete: 5 } as const;

// Flags of a character's name. Naming the writer's own changes by distance makes one keystroke's
// body nearly the same as the last one's, which packing relies on.
const SPELLED_OUT = 1;
const HAS_TWIN = 2;

/** `own` is the dot of the change that the assertions are for. */
export function encodeAssertions(assertions: readonly Assertion[], own: Dot): Uint8Array {
  const out = new ByteWriter();
  for (const assertion of assertions) {
    if (assertion.kind === 'create-work') {
      out.byte(Code.createWork);
    } else if (assertion.kind === 'delete') {
      writeName(out.byte(Code.delete).uint(assertion.length), assertion.first, own);
    } else if (assertion.parent === null) {
      out.byte(Code.insertAtStart).text(assertion.text);
    } else {
      out.byte(assertion.side === 'left' ? Code.insertLeft : Code.insertRight);
      writeName(out, assertion.parent, own);
      out.text(assertion.text);
    }
  }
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

function readAssertion(input: ByteReader, own: Dot): Assertion {
  const code = input.byte();
  switch (code) {
    case Code.createWork:
      return { kind: 'create-work' };
    case Code.insertAtStart:
      return { kind: 'insert', parent: null, side: 'right', text: input.text() };
    case Code.insertRight:
      return { kind: 'insert', parent: readName(input, own), side: 'right', text: input.text() };
    case Code.insertLeft:
      return { kind: 'insert', parent: readName(input, own), side: 'left', text: input.text() };
    case Code.delete:
      return { kind: 'delete', length: input.uint(), first: readName(input, own) };
    default:
      throw new DecodeError(`unknown assertion ${code}`);
  }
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
