import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { formOf } from '../../src/gateway/protocol/binary/form-of.js';
import {
  DETECTOR_INDEXES,
  EVENT_INDEXES,
  TAG_INDEXES,
} from '../../src/gateway/protocol/binary/indexes.js';
import { EVENTS } from '../../src/gateway/protocol/events.js';
import { NOT_SERVED } from '../../src/gateway/protocol/not-served.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { RESULTS } from '../../src/gateway/protocol/results.js';
import { natural, ours, position } from '../../src/gateway/protocol/shapes.js';
import { alias, wireAs } from '../../src/gateway/protocol/wire.js';

const payloadsOf = (table) => Object.entries(table).map(([name, row]) => [name, row.payload]);

describe('the tables', () => {
  it('hold no schema that the binary codec cannot carry', () => {
    const schemas = [...payloadsOf(OPERATIONS), ...payloadsOf(EVENTS), ...Object.entries(RESULTS)];
    for (const [name, schema] of schemas) expect.soft(() => formOf(schema), name).not.toThrow();
  });

  it('give no number to two names', () => {
    const opcodes = [...Object.values(OPERATIONS), ...Object.values(NOT_SERVED)].map(
      (row) => row.opcode,
    );
    for (const numbers of [opcodes, TAG_INDEXES, DETECTOR_INDEXES, EVENT_INDEXES].map(
      Object.values,
    )) {
      expect(numbers.filter((number, at) => numbers.indexOf(number) !== at)).toEqual([]);
    }
    expect(Object.keys(NOT_SERVED).filter((name) => name in OPERATIONS)).toEqual([]);
  });
});

describe('a schema', () => {
  it.each([
    ['anything', z.unknown().transform(String)],
    ['a fraction', z.number().min(0)],
    ['an unmarked sign', z.int()],
    ['two spellings', z.union([z.string(), natural])],
    ['objects of several keys', z.union([z.object({ a: natural, b: natural }), z.literal('c')])],
    ['unknown fields', z.looseObject({})],
  ])('of %s has no binary form, however often it is asked, until it is given one', (_, field) => {
    const schema = z.object({ field });
    expect(() => formOf(schema)).toThrow('no binary form');
    expect(() => formOf(schema)).toThrow('no binary form');
    wireAs(field, position);
    expect(formOf(schema).fields).toMatchObject([{ form: { kind: 'signed' } }]);
  });

  it('keeps its marks when it is refined or made optional', () => {
    const hash = wireAs(z.union([natural, z.bigint()]), z.bigint());
    const schema = z.object({
      a: ours(hash.refine(Boolean)).nullish(),
      b: alias(natural).optional(),
    });
    const form = { kind: 'option', some: { kind: 'u64' }, none: undefined };
    expect(formOf(schema).fields).toEqual([{ name: 'a', form, isOurs: true }]);
  });
});
