// Spells a shape in the notation of the reference page.
import type { z } from 'zod';
import { formOf } from '../../src/gateway/protocol/binary/form-of.js';
import type { Field, Form } from '../../src/gateway/protocol/binary/form.js';
import { imageOp } from '../../src/content/element.js';
import * as elements from '../../src/gateway/protocol/element-shapes.js';
import * as federation from '../../src/gateway/protocol/federation-shapes.js';
import * as hypertext from '../../src/gateway/protocol/hypertext-shapes.js';
import { deltaOps, requestKey } from '../../src/gateway/protocol/shapes.js';
import { editionOut } from '../../src/gateway/protocol/work-shapes.js';

/** The shapes that are spelled once, and named elsewhere. One that contains itself must be here. */
const SHARED: Record<string, z.ZodType> = {
  Edition: editionOut,
  Element: elements.elementOut,
  ImageOp: imageOp,
  Region: elements.regionOut,
  Bundle: elements.bundle,
  Source: elements.source,
  DeltaOp: deltaOps,
  RequestKey: requestKey,
  Link: hypertext.link,
  Ref: hypertext.refOut,
  PathStep: hypertext.pathStep,
  Recorder: hypertext.recorder,
  Recorded: hypertext.recorded,
  Member: federation.member,
  Transaction: federation.transaction,
  Verdict: federation.verdict,
};

const WORDS = {
  unit: '',
  boolean: 'bool',
  byte: 'byte',
  unsigned: 'uint',
  signed: 'int',
  u64: 'u64',
  json: 'json',
};

export class Notation {
  private readonly names = new Map(
    Object.entries(SHARED).map(([name, schema]) => [coreOf(formOf(schema)), name]),
  );
  private readonly used = new Map<Form, string>();

  of(form: Form): string {
    const name = this.names.get(form);
    if (name === undefined) return this.spelled(form);
    this.used.set(form, name);
    return name;
  }

  /** Each name that has been used so far, and what it stands for. */
  definitions(): [string, string][] {
    const definitions: [string, string][] = [];
    // Spelling one may use more, which this loop then reaches.
    for (const [form, name] of this.used) definitions.push([name, this.spelled(form)]);
    return definitions.sort(([a], [b]) => (a < b ? -1 : 1));
  }

  private spelled(form: Form): string {
    switch (form.kind) {
      case 'string':
        return form.choices?.map((choice) => `"${choice}"`).join(' | ') ?? 'string';
      case 'option':
        return `${this.of(form.some)} | null`;
      case 'list':
        return `[${this.of(form.item)}]`;
      case 'tuple':
        return `(${form.items.map((item) => this.of(item)).join(', ')})`;
      case 'map':
        return `map(${this.of(form.value)})`;
      case 'struct':
        return braced(form.fields.map((field) => this.field(field)));
      case 'enum': {
        const variants = form.variants.map(({ name, form }) =>
          form === undefined ? `"${name}"` : braced([`${name}: ${this.of(form)}`]),
        );
        return `enum(${variants.join(', ')})`;
      }
      case 'tagged': {
        const cases = [...form.cases].map(([name, { fields }]) =>
          braced([`${form.key}: "${name}"`, ...fields.map((field) => this.field(field))]),
        );
        return cases.join(' | ');
      }
      case 'unit':
      case 'boolean':
      case 'byte':
      case 'unsigned':
      case 'signed':
      case 'u64':
      case 'json':
        return WORDS[form.kind];
    }
  }

  private field({ name, form, isOurs }: Field): string {
    const isOptional = form.kind === 'option' && form.none === undefined;
    const held = isOptional ? form.some : form;
    const label = `${isOurs ? '+' : ''}${name}${isOptional ? '?' : ''}`;
    return held.kind === 'unsigned' ? label : `${label}: ${this.of(held)}`;
  }
}

function braced(fields: readonly string[]): string {
  return `{${fields.join(', ')}}`;
}

/** A name belongs to the shape itself, and not to an option or a list of it. */
function coreOf(form: Form): Form {
  if (form.kind === 'option') return coreOf(form.some);
  return form.kind === 'list' ? coreOf(form.item) : form;
}
