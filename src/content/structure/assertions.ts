// What can be said about a structured document: a tree of nodes, with spans of text and annotations.
import { present } from '../../runtime/invariant.js';

export const ORDINAL_MAX = 2 ** 32 - 1;

/** The fields of each variant. Their order is the order in a change's body, so it is fixed. */
const FIELDS = {
  CreateNode: { node_id: 'id', kind: 'text' },
  AttachChild: { parent_id: 'id', child_id: 'id', ordinal: 'ordinal' },
  DetachChild: { parent_id: 'id', child_id: 'id' },
  DeleteNode: { node_id: 'id' },
  CreateSpan: { span_id: 'id' },
  SetSpanText: { span_id: 'id', text: 'text' },
  DeleteSpan: { span_id: 'id' },
  AttachSpanToNode: { node_id: 'id', span_id: 'id', ordinal: 'ordinal' },
  DetachSpanFromNode: { node_id: 'id', span_id: 'id' },
  CreateAnnotation: { annotation_id: 'id', kind: 'text', payload: 'text' },
  AttachAnnotationToNode: { annotation_id: 'id', node_id: 'id' },
  AttachAnnotationToSpan: { annotation_id: 'id', span_id: 'id' },
  DeleteAnnotation: { annotation_id: 'id' },
} as const;

export type Variant = keyof typeof FIELDS;
export type FieldType = 'id' | 'ordinal' | 'text';
export type FieldValue = number | string;

type ValueOf<Type, Id> = Type extends 'id' ? Id : Type extends 'text' ? string : number;

type FieldsOf<V extends Variant, Id> = {
  readonly [Name in keyof (typeof FIELDS)[V]]: ValueOf<(typeof FIELDS)[V][Name], Id>;
};

/** An assertion as a client spells it, such as `{ SetSpanText: { span_id: 7, text: 'Hi' } }`. */
export type AssertionPayload = {
  [V in Variant]: Readonly<Record<V, FieldsOf<V, number | string>>>;
}[Variant];

/** An assertion that is known to be well formed. */
export type StructureAssertion = {
  [V in Variant]: { readonly variant: V } & FieldsOf<V, number>;
}[Variant];

export const VARIANTS = Object.keys(FIELDS) as readonly Variant[];

export function isVariant(name: string): name is Variant {
  return Object.hasOwn(FIELDS, name);
}

/** Asks `read` for each field in order. It must answer with a value of the field's type. */
export function assertionFrom(
  variant: Variant,
  read: (name: string, type: FieldType) => FieldValue,
): StructureAssertion {
  const assertion: Record<string, FieldValue> = { variant };
  for (const [name, type] of Object.entries(FIELDS[variant])) assertion[name] = read(name, type);
  return assertion as StructureAssertion;
}

/** The values of an assertion's fields, in order. */
export function fieldValuesOf(assertion: StructureAssertion): FieldValue[] {
  const fields: Readonly<Record<string, FieldValue>> = assertion;
  return Object.keys(FIELDS[assertion.variant]).map((name) => present(fields[name]));
}
