// JSON Schemas, by Ajv. Nothing here can fetch: a `$ref` that leaves the schema fails to compile.
import { isDeepStrictEqual } from 'node:util';
import { Ajv } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import equality from 'ajv/dist/runtime/equal.js';
import formats from 'ajv-formats';
import { LRUCache } from 'lru-cache';

// Ajv's own test of equality calls a document's `valueOf` and `toString` keys as methods.
Object.assign(equality, {
  default: (/** @type {unknown} */ a, /** @type {unknown} */ b) => isDeepStrictEqual(a, b),
});

const MESSAGES_MAX = 1000;
const MESSAGE_LENGTH_MAX = 1000;

/** @type {LRUCache<string, import('ajv').ValidateFunction>} */
const compiled = new LRUCache({
  max: 256,
  maxSize: 4_000_000,
  sizeCalculation: (_, key) => key.length,
});

/**
 * Gives what lists a document's violations, as JSON.
 * @param {string} source
 * @returns {(document: unknown) => string}
 */
export function compileSchema(source) {
  const validate = compiled.get(source) ?? compile(source);
  compiled.set(source, validate);
  return (document) => {
    try {
      validate(document);
    } catch (error) {
      if (error instanceof RangeError)
        return JSON.stringify(['/ the schema refers to itself without end']);
      throw error;
    }
    const errors = validate.errors ?? [];
    const messages = errors
      .slice(0, MESSAGES_MAX)
      .map(({ instancePath, message = '' }) =>
        `${instancePath || '/'} ${message}`.slice(0, MESSAGE_LENGTH_MAX),
      );
    if (errors.length > MESSAGES_MAX)
      messages.push(`/ has ${errors.length - MESSAGES_MAX} more violations`);
    return JSON.stringify(messages);
  };
}

/**
 * Each schema has an Ajv of its own, so that none can name another's `$id`.
 * @param {string} source
 * @returns {import('ajv').ValidateFunction}
 */
function compile(source) {
  /** @type {unknown} */
  const parsed = JSON.parse(
    source,
    source.includes('"__proto__"') ? withProtoAsPattern : undefined,
  );
  const schema = /** @type {import('ajv').SchemaObject} */ (parsed);
  const draft = /\/draft\/(2019|2020)-/.exec(schema.$schema ?? '')?.[1];
  const Draft = draft === undefined ? Ajv : draft === '2019' ? Ajv2019 : Ajv2020;
  const ajv = new Draft({
    allErrors: true,
    ownProperties: true,
    logger: false,
    allowMatchingProperties: true,
  });
  const validate = formats.default(ajv).compile(schema);
  if ('$async' in validate) throw new Error('a schema cannot be $async');
  return validate;
}

/**
 * Ajv passes over a property of that name, but honours a pattern that matches it.
 * @param {string} _key
 * @param {unknown} value
 * @returns {unknown}
 */
function withProtoAsPattern(_key, value) {
  const schema = /** @type {{ properties?: unknown, patternProperties?: object } | null} */ (value);
  const named = Object.entries(schema?.properties ?? {}).find(([name]) => name === '__proto__');
  if (named === undefined) return value;
  /** @type {unknown} */
  const inner = named[1];
  return { ...schema, patternProperties: { ...schema?.patternProperties, '^__proto__$': inner } };
}
