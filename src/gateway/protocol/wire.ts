// What a schema may say about its form in the binary codec, beyond what its type says.
import type { z } from 'zod';

export interface WireNote {
  /** The schema whose form it takes. */
  readonly as?: z.ZodType;
  readonly isJson?: true;
  readonly isAlias?: true;
  /** Of a list. */
  readonly limit?: { readonly lengthMax: number; readonly error: string };
}

const notes = new WeakMap<z.core.$ZodType, WireNote>();

/** A copy or a refinement of a schema keeps its note. */
export function noteOn(schema: z.core.$ZodType): WireNote {
  const { parent } = schema._zod;
  return notes.get(schema) ?? (parent === undefined ? {} : noteOn(parent));
}

/**
 * Gives a schema of several spellings the form of `canonical`. What is decoded in that form is
 * then parsed by `schema`, which must accept it. It marks `schema` itself, and not a copy.
 */
export function wireAs<Schema extends z.ZodType>(schema: Schema, canonical: z.ZodType): Schema {
  return noted(schema, { as: canonical });
}

/** For a value with no fixed shape, which travels as a string of JSON. */
export function asJson<Schema extends z.ZodType>(schema: Schema): Schema {
  return noted(schema.clone(), { isJson: true });
}

/** Marks a field that is only another name for its neighbour, and so has no place of its own. */
export function alias<Field extends z.ZodType>(field: Field): Field {
  return noted(field.clone(), { isAlias: true });
}

export function noted<Schema extends z.ZodType>(schema: Schema, note: WireNote): Schema {
  notes.set(schema, { ...noteOn(schema), ...note });
  return schema;
}
