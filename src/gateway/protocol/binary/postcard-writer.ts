import { ByteWriter } from '../../../ledger/bytes.js';
import { stringifyExact } from '../exact-json.js';
import type { EnumForm, Form, OptionForm, StructForm, TaggedForm } from './form.js';
import { writeSigned, writeUnsigned } from './varint.js';

type Fields = Readonly<Record<string, unknown>>;

/**
 * Writes a value as upstream would, and then a trailer: for each struct in it that has fields of
 * ours, in the order in which they began, a length and those fields. It throws on a value that
 * does not fit the form.
 */
export function writePostcard(bytes: ByteWriter, form: Form, value: unknown): void {
  new PostcardWriter(bytes).whole(form, value);
}

class PostcardWriter {
  /** The structs whose own fields go in the trailer. `undefined` once that is reached. */
  private deferred: { readonly source: Fields; readonly form: StructForm }[] | undefined = [];

  constructor(private bytes: ByteWriter) {}

  whole(form: Form, value: unknown): void {
    this.value(form, value);
    const { bytes, deferred = [] } = this;
    this.deferred = undefined;
    this.bytes = new ByteWriter();
    for (const { source, form } of deferred) {
      const ours = form.fields.filter((field) => field.isOurs);
      // A request need not give the fields that only a reply has.
      const firstLacking = ours.findIndex(
        (field) => field.form.kind !== 'option' && source[field.name] === undefined,
      );
      for (const field of firstLacking < 0 ? ours : ours.slice(0, firstLacking)) {
        this.value(field.form, source[field.name]);
      }
      bytes.sized(this.bytes.view());
      this.bytes.reset();
    }
  }

  private value(form: Form, value: unknown): void {
    const { bytes } = this;
    switch (form.kind) {
      case 'unit':
        break;
      case 'boolean':
        bytes.flag(typeof value === 'boolean' ? value : misfit(form));
        break;
      case 'byte':
        bytes.byte(typeof value === 'number' ? value : misfit(form));
        break;
      case 'unsigned':
      case 'u64':
        if (typeof value !== 'number' && typeof value !== 'bigint') misfit(form);
        writeUnsigned(bytes, value);
        break;
      case 'signed':
        writeSigned(bytes, typeof value === 'number' ? value : misfit(form));
        break;
      case 'string':
        bytes.text(typeof value === 'string' ? value : misfit(form));
        break;
      case 'json':
        bytes.text(stringifyExact(value));
        break;
      case 'option':
        this.option(form, value);
        break;
      case 'list':
        bytes.list(itemsOf(form, value), (item) => this.value(form.item, item));
        break;
      case 'tuple':
        form.items.forEach((item, at) => this.value(item, itemsOf(form, value)[at]));
        break;
      case 'map':
        bytes.list(Object.entries(fieldsOf(form, value)), ([key, item]) => {
          bytes.text(key);
          this.value(form.value, item);
        });
        break;
      case 'struct':
        this.struct(form, fieldsOf(form, value));
        break;
      case 'enum':
        this.variant(form, value);
        break;
      case 'tagged':
        this.tagged(form, fieldsOf(form, value));
        break;
    }
  }

  private option({ some, none }: OptionForm, value: unknown): void {
    // Among values of any shape, null is one.
    const isNone = value === none || (some.kind !== 'json' && (value ?? null) === null);
    this.bytes.flag(!isNone);
    if (!isNone) this.value(some, value);
  }

  private struct(form: StructForm, source: Fields): void {
    const { deferred } = this;
    if (form.fields.some((field) => field.isOurs)) deferred?.push({ source, form });
    for (const field of form.fields) {
      if (!field.isOurs || deferred === undefined) this.value(field.form, source[field.name]);
    }
  }

  /** An object is of the variant whose key it has, whatever other spellings it carries. */
  private variant(form: EnumForm, value: unknown): void {
    const fields = typeof value === 'string' ? { [value]: undefined } : fieldsOf(form, value);
    const index = form.variants.findIndex(({ name }) => Object.hasOwn(fields, name));
    const variant = form.variants[index] ?? misfit(form);
    this.bytes.uint(index);
    if (variant.form !== undefined) this.value(variant.form, fields[variant.name]);
  }

  private tagged(form: TaggedForm, source: Fields): void {
    const name = String(source[form.key]);
    this.bytes.text(name);
    this.struct(form.cases.get(name) ?? misfit(form), source);
  }
}

function itemsOf(form: Form, value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : misfit(form);
}

function fieldsOf(form: Form, value: unknown): Fields {
  return typeof value === 'object' && value !== null ? (value as Fields) : misfit(form);
}

function misfit(form: Form): never {
  throw new TypeError(`a value does not fit its binary form, which is of kind ${form.kind}`);
}
