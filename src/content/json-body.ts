// The body of a small subject's change: a code, and then JSON.
import { z } from 'zod';
import { ByteReader, ByteWriter, DecodeError } from '../ledger/bytes.js';
import { WRITER_BOUND } from '../ledger/change.js';
import { JSON_BODY_BYTES_MAX } from '../runtime/limits.js';
import { hasLoneSurrogate } from './code-points.js';

export const INSTANT_MAX = 2 ** 44 - 1;

export const natural = z.int().min(0);
export const text = z
  .string()
  .refine((value) => !hasLoneSurrogate(value), 'it holds a lone surrogate');
export const hash = z.string().regex(/^[0-9a-f]{64}$/);
/** Milliseconds since 1970, by the writer's clock. It is shown and it ranks, but decides no validity. */
export const instant = natural.max(INSTANT_MAX);
export const changeRef = z.object({
  writer: natural.max(WRITER_BOUND - 1),
  counter: natural,
  hash,
});

export function encodeJsonBody(code: number, value: object): Uint8Array {
  return new ByteWriter().byte(code).text(JSON.stringify(value)).finish();
}

/** `undefined` unless the body has this code and shape. */
export function decodeJsonBody<T>(
  body: Uint8Array,
  code: number,
  shape: z.ZodType<T>,
): T | undefined {
  if (body[0] !== code) return undefined;
  try {
    const input = new ByteReader(body.subarray(1));
    const json = input.text(JSON_BODY_BYTES_MAX);
    input.end();
    return shape.safeParse(JSON.parse(json)).data;
  } catch (error) {
    if (error instanceof DecodeError || error instanceof SyntaxError) return undefined;
    throw error;
  }
}
