// Derives the forms of schemas, each when it is first needed.
import { z } from 'zod';
import { noteOn } from '../wire.js';
import type { EnumForm, Field, Form, StructForm, TaggedForm, Variant } from './form.js';

type Schema = z.core.$ZodType;

const bySchema = new Map<Schema, Form>();
/** Copies of a schema share its definition. A form is here before its parts, which may name it. */
const byDefinition = new Map<z.core.$ZodTypeDef, Form>();

/** The form of what `schema` takes as input. It throws if there is none. */
export function formOf(schema: Schema): Form {
  try {
    const form = bySchema.get(schema) ?? derive(schema);
    bySchema.set(schema, form);
    return form;
  } catch (error) {
    // Some of them are half made, and the two maps must agree on which form a schema has.
    byDefinition.clear();
    bySchema.clear();
    throw error;
  }
}

/** A payload that may be absent is one with no bytes, and needs no option around it. */
export function payloadFormOf(schema: Schema): Form {
  const form = formOf(schema);
  return form.kind === 'option' ? form.some : form;
}

function derive(schema: Schema): Form {
  const note = noteOn(schema);
  if (note.as !== undefined) return derive(note.as);
  if (note.isJson) return { kind: 'json' };
  const { def } = schema._zod;
  const known = byDefinition.get(def);
  if (known !== undefined) return known;

  if (schema instanceof z.ZodUndefined) return { kind: 'unit' };
  if (schema instanceof z.ZodBoolean) return { kind: 'boolean' };
  if (schema instanceof z.ZodBigInt) return { kind: 'u64' };
  if (schema instanceof z.ZodNumber) return numberForm(schema);
  if (def.type === 'string') return { kind: 'string' };
  if (schema instanceof z.ZodEnum) return choiceForm(schema.options);
  if (schema instanceof z.ZodLiteral) return choiceForm([...schema.values]);
  if (schema instanceof z.ZodNullable) return optionForm(schema.unwrap(), null);
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) {
    return optionForm(schema.unwrap(), undefined);
  }
  if (schema instanceof z.ZodLazy || schema instanceof z.ZodReadonly) {
    return derive(schema.unwrap());
  }
  if (schema instanceof z.ZodPipe) {
    return derive(schema.in instanceof z.ZodTransform ? schema.out : schema.in);
  }
  if (schema instanceof z.ZodArray) {
    return { kind: 'list', item: derive(schema.element), limit: note.limit };
  }
  if (schema instanceof z.ZodTuple && schema.def.rest === null) {
    return { kind: 'tuple', items: schema.def.items.map(derive) };
  }
  if (schema instanceof z.ZodRecord && derive(schema.keyType).kind === 'string') {
    return { kind: 'map', value: derive(schema.valueType) };
  }
  if (schema instanceof z.ZodObject) return structForm(schema);
  if (schema instanceof z.ZodDiscriminatedUnion) return taggedForm(schema);
  if (schema instanceof z.ZodUnion) return enumForm(schema);
  throw formless(`a schema of type ${def.type}`);
}

function formless(what: string): Error {
  return new Error(`${what} has no binary form; give it one with wireAs or asJson`);
}

function numberForm(schema: z.ZodNumber): Form {
  const { isByte, isSigned } = schema.meta() ?? {};
  if (schema.format?.includes('int') !== true) throw formless('a fraction');
  if (isByte === true) return { kind: 'byte' };
  if (isSigned === true) return { kind: 'signed' };
  if ((schema.minValue ?? -1) >= 0) return { kind: 'unsigned' };
  throw formless('a number that may be negative, and is not marked isSigned,');
}

function choiceForm(choices: readonly unknown[]): Form {
  if (choices.every((choice) => typeof choice === 'string')) return { kind: 'string', choices };
  throw formless('a constant that is not a string');
}

/** Null and absence are the one none. */
function optionForm(inner: Schema, none: null | undefined): Form {
  const some = derive(inner);
  if (some.kind !== 'option') return { kind: 'option', some, none };
  return { ...some, none: none === null ? some.none : none };
}

function structForm(schema: z.ZodObject): StructForm {
  const form: StructForm = { kind: 'struct', fields: [] };
  byDefinition.set(schema.def, form);
  form.fields.push(...fieldsOf(schema));
  return form;
}

function fieldsOf(schema: z.ZodObject, except?: string): Field[] {
  const { catchall } = schema.def;
  if (catchall !== undefined && !(catchall instanceof z.ZodNever)) {
    throw formless('an object that keeps unknown fields');
  }
  return Object.entries<Schema>(schema.shape)
    .filter(([name, field]) => name !== except && !layersOf(field).some(isAlias))
    .map(([name, field]) => ({ name, form: derive(field), isOurs: layersOf(field).some(isOurs) }));
}

/** A mark counts whether it was made before or after the field was made optional. */
function layersOf(field: Schema): Schema[] {
  const isWrapper =
    field instanceof z.ZodOptional ||
    field instanceof z.ZodNullable ||
    field instanceof z.ZodDefault;
  return isWrapper ? [field, ...layersOf(field.unwrap())] : [field];
}

function isOurs(field: Schema): boolean {
  return z.globalRegistry.get(field)?.isOurs === true;
}

function isAlias(field: Schema): boolean {
  return noteOn(field).isAlias === true;
}

function taggedForm(schema: z.ZodDiscriminatedUnion): TaggedForm {
  const key = schema.def.discriminator;
  const form: TaggedForm = { kind: 'tagged', key, cases: new Map() };
  byDefinition.set(schema.def, form);
  for (const option of schema.options) {
    if (!(option instanceof z.ZodObject)) throw formless('a tagged union of anything but objects');
    const fields = fieldsOf(option, key);
    for (const name of namesOf(derive(option.shape[key] as Schema))) {
      form.cases.set(name, { kind: 'struct', fields });
    }
  }
  return form;
}

function enumForm(schema: z.ZodUnion): EnumForm {
  const form: EnumForm = { kind: 'enum', variants: [] };
  byDefinition.set(schema.def, form);
  form.variants.push(...schema.options.flatMap(variantsOf));
  return form;
}

function variantsOf(option: Schema): Variant[] {
  if (!(option instanceof z.ZodObject)) return namesOf(derive(option)).map((name) => ({ name }));
  const fields = fieldsOf(option);
  if (fields.length !== 1) throw formless('a union of several spellings');
  return fields;
}

function namesOf(form: Form): readonly string[] {
  if (form.kind === 'string' && form.choices !== undefined) return form.choices;
  throw formless('a union of several spellings');
}
