// How assertions about a structured document are spelled in a change's body: each is its variant's
// code and then its fields.
import { ByteReader, ByteWriter, DecodeError } from '../../ledger/bytes.js';
import { ASSERTIONS_PER_CHANGE_MAX } from '../../runtime/limits.js';
import { CREATES } from '../creations.js';
import {
  assertionFrom,
  fieldValuesOf,
  ORDINAL_MAX,
  type StructureAssertion,
  type Variant,
  VARIANTS,
} from './assertions.js';

const CODES: Record<Variant, number> = {
  CreateNode: 0x21,
  AttachChild: 0x22,
  DetachChild: 0x23,
  DeleteNode: 0x24,
  CreateSpan: 0x25,
  SetSpanText: 0x26,
  DeleteSpan: 0x27,
  AttachSpanToNode: 0x28,
  DetachSpanFromNode: 0x29,
  CreateAnnotation: 0x2a,
  AttachAnnotationToNode: 0x2b,
  AttachAnnotationToSpan: 0x2c,
  DeleteAnnotation: 0x2d,
};

const VARIANTS_BY_CODE = new Map(VARIANTS.map((variant) => [CODES[variant], variant]));

export interface StructureBody {
  readonly creates: boolean;
  readonly assertions: readonly StructureAssertion[];
}

export function encodeStructureBody({ creates, assertions }: StructureBody): Uint8Array {
  const out = new ByteWriter();
  if (creates) out.byte(CREATES.document);
  for (const assertion of assertions) {
    out.byte(CODES[assertion.variant]);
    for (const value of fieldValuesOf(assertion)) {
      if (typeof value === 'string') out.text(value);
      else out.uint(value);
    }
  }
  return out.finish();
}

/** `undefined` unless the body is well formed. */
export function decodeStructureBody(body: Uint8Array): StructureBody | undefined {
  const creates = body[0] === CREATES.document;
  const input = new ByteReader(creates ? body.subarray(1) : body);
  const assertions: StructureAssertion[] = [];
  try {
    while (input.remaining > 0) {
      if (assertions.push(readAssertion(input)) > ASSERTIONS_PER_CHANGE_MAX) return undefined;
    }
  } catch (error) {
    if (error instanceof DecodeError) return undefined;
    throw error;
  }
  return { creates, assertions };
}

function readAssertion(input: ByteReader): StructureAssertion {
  const code = input.byte();
  const variant = VARIANTS_BY_CODE.get(code);
  if (variant === undefined) throw new DecodeError(`unknown assertion ${code}`);
  return assertionFrom(variant, (_name, type) => {
    if (type === 'text') return input.text();
    return type === 'ordinal' ? input.uint(ORDINAL_MAX) : input.uint();
  });
}
