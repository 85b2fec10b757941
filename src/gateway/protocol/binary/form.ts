// The layout of a value in postcard. A form may contain itself, as an element's does.
import type { WireNote } from '../wire.js';

export interface Field {
  readonly name: string;
  readonly form: Form;
  /** It is written after the whole value, where upstream's decoders do not look. */
  readonly isOurs: boolean;
}

export interface StructForm {
  readonly kind: 'struct';
  readonly fields: Field[];
}

/** `"name"` if it has no form, and otherwise `{"name": value}`. */
export interface Variant {
  readonly name: string;
  readonly form?: Form;
}

/** Written as a variant's index, and then its value. */
export interface EnumForm {
  readonly kind: 'enum';
  readonly variants: Variant[];
}

/** Written as the string in the field `key`, and then the other fields. */
export interface TaggedForm {
  readonly kind: 'tagged';
  readonly key: string;
  readonly cases: Map<string, StructForm>;
}

export interface ListForm {
  readonly kind: 'list';
  readonly item: Form;
  readonly limit?: WireNote['limit'];
}

export interface OptionForm {
  readonly kind: 'option';
  readonly some: Form;
  /** What JSON has for none: `null`, or no field at all. */
  readonly none: null | undefined;
}

export type Form =
  | { readonly kind: 'unit' | 'boolean' | 'byte' | 'unsigned' | 'signed' | 'u64' | 'json' }
  | { readonly kind: 'string'; readonly choices?: readonly string[] }
  | { readonly kind: 'tuple'; readonly items: readonly Form[] }
  | { readonly kind: 'map'; readonly value: Form }
  | OptionForm
  | ListForm
  | StructForm
  | EnumForm
  | TaggedForm;
