import { ByteReader, DecodeError } from '../../../ledger/bytes.js';
import { NESTING_MAX, POSTCARD_ITEMS_MAX } from '../../../runtime/limits.js';
import { ProtocolError } from '../errors.js';
import { parseExact } from '../exact-json.js';
import { countJsonItems } from '../json-items.js';
import { JsonOutline } from '../json-outline.js';
import type { EnumForm, Field, Form, ListForm, StructForm, TaggedForm } from './form.js';
import { readLength, readSigned, readUnsigned } from './varint.js';

type Fields = Record<string, unknown>;

/**
 * Reads a value and its trailer into upstream's JSON spelling, and leaves what follows them.
 * It throws {@link DecodeError}, or {@link ProtocolError} past a limit.
 */
export function readPostcard(bytes: ByteReader, form: Form): unknown {
  return new PostcardReader(bytes).whole(form);
}

class PostcardReader {
  /** The structs whose own fields are in the trailer. `undefined` once that is reached. */
  private awaited: { readonly target: Fields; readonly form: StructForm }[] | undefined = [];
  private depth = 0;
  /** One byte can stand for an object, so the size of a frame is too loose a bound. */
  private itemsLeft = POSTCARD_ITEMS_MAX;
  private outline: JsonOutline | undefined;

  constructor(private bytes: ByteReader) {}

  whole(form: Form): unknown {
    const value = form.kind === 'struct' ? this.struct(form, {}, true) : this.value(form);
    if (this.bytes.remaining > 0) this.trailer();
    return value;
  }

  private trailer(): void {
    const { bytes, awaited = [] } = this;
    this.awaited = undefined;
    for (const { target, form } of awaited) {
      this.bytes = new ByteReader(bytes.raw(readLength(bytes)));
      for (const field of form.fields) {
        if (field.isOurs && this.bytes.remaining > 0) this.field(field, target);
      }
    }
  }

  private value(form: Form): unknown {
    const { bytes } = this;
    switch (form.kind) {
      case 'unit':
        return undefined;
      case 'boolean':
        return this.flag();
      case 'byte':
        return bytes.byte();
      case 'unsigned':
        return readUnsigned(bytes);
      case 'signed':
        return readSigned(bytes);
      case 'u64':
        return BigInt(readUnsigned(bytes));
      case 'string':
        return bytes.text();
      case 'json':
        return this.json();
      case 'option':
        return this.flag() ? this.value(form.some) : form.none;
      case 'list':
        return this.nested(() => this.list(form));
      case 'tuple':
        return this.nested(() => form.items.map((item) => this.value(item)));
      case 'map':
        return this.nested(() => this.map(form.value));
      case 'struct':
        return this.nested(() => this.struct(form, {}));
      case 'enum':
        return this.nested(() => this.variant(form));
      case 'tagged':
        return this.nested(() => this.tagged(form));
    }
  }

  private nested(read: () => unknown): unknown {
    if (++this.depth > NESTING_MAX) {
      throw new DecodeError(`it nests too deeply: more than ${NESTING_MAX} levels`);
    }
    this.spend(1);
    const value = read();
    this.depth--;
    return value;
  }

  private spend(items: number): void {
    this.itemsLeft -= items;
    if (this.itemsLeft >= 0) return;
    const message = `payload: it has more than ${POSTCARD_ITEMS_MAX} items`;
    throw new ProtocolError('invalid_argument', message);
  }

  private flag(): boolean {
    const byte = this.bytes.byte();
    if (byte > 1) throw new DecodeError('a boolean or an option starts with neither 0 nor 1');
    return byte === 1;
  }

  private json(): unknown {
    const text = this.bytes.text();
    this.spend(countJsonItems(text, this.itemsLeft));
    (this.outline ??= new JsonOutline()).check(text);
    try {
      return parseExact(text);
    } catch {
      throw new DecodeError('a string that must hold JSON does not');
    }
  }

  private list({ item, limit }: ListForm): unknown[] {
    const count = readLength(this.bytes);
    if (limit !== undefined && count > limit.lengthMax) {
      throw new ProtocolError('invalid_argument', `payload: ${limit.error}`);
    }
    this.spend(count);
    const items: unknown[] = [];
    while (items.length < count) items.push(this.value(item));
    return items;
  }

  private map(value: Form): Fields {
    const item: Form = { kind: 'tuple', items: [{ kind: 'string' }, value] };
    return Object.fromEntries(this.list({ kind: 'list', item }) as [string, unknown][]);
  }

  /** The outermost may stop before its last options, so that more can be added to a payload. */
  private struct(form: StructForm, target: Fields, isOutermost = false): Fields {
    const { awaited } = this;
    if (form.fields.some((field) => field.isOurs)) awaited?.push({ target, form });
    for (const field of form.fields) {
      if (field.isOurs && awaited !== undefined) continue;
      if (isOutermost && field.form.kind === 'option' && this.bytes.remaining === 0) {
        if (field.form.none === null) target[field.name] = null;
      } else {
        this.field(field, target);
      }
    }
    return target;
  }

  private field({ name, form }: Field, target: Fields): void {
    const value = this.value(form);
    if (value !== undefined) target[name] = value;
  }

  private variant({ variants }: EnumForm): unknown {
    const variant = variants[Number(readUnsigned(this.bytes))];
    if (variant === undefined) {
      throw new DecodeError(`expected the index of ${variants.map(({ name }) => name).join(', ')}`);
    }
    return variant.form === undefined ? variant.name : { [variant.name]: this.value(variant.form) };
  }

  private tagged({ key, cases }: TaggedForm): Fields {
    const name = this.bytes.text();
    const form = cases.get(name);
    if (form === undefined) {
      throw new DecodeError(`expected a ${key} among ${[...cases.keys()].join(', ')}`);
    }
    return this.struct(form, { [key]: name });
  }
}
