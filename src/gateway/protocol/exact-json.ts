// JSON in which upstream's hashes, numbers of 64 bits, are not rounded.
import { U64_MAX } from './binary/varint.js';
import { JsonText } from './shapes.js';

/**
 * In valid JSON it can match only a key and its value, because a quote in a string is escaped.
 * A number of fewer than 16 digits is exact already.
 */
const LONG_HASH = /(_hash"(?<=[^\\]"(?:content|base)_hash")\s*:\s*)([1-9]\d{15,19})(?![\d.eE])/g;

/**
 * A long hash is parsed as a string that starts with this. JSON has one spelling for it, and a field
 * that starts with it already is given another, so nothing that a client sends can pass for a hash.
 */
const MARK = '\0';
const SPELLED_MARK = '\\u0000';
const MARKED_FIELD = /:\s*"\\u0000/g;

type Fields = Record<string, unknown>;

/** As JSON.parse, but a `content_hash` or `base_hash` from 2^53 to 2^64 - 1 is a bigint. */
export function parseExact(text: string): unknown {
  if (!hasLongHash(text)) return JSON.parse(text);
  const marked = text
    .replace(MARKED_FIELD, `$&${SPELLED_MARK}`)
    .replace(LONG_HASH, `$1"${SPELLED_MARK}$2"`);
  const value: unknown = JSON.parse(marked);
  unmarkFields(value);
  return value;
}

/** If it has, {@link parseExact} copies the text twice. */
export function hasLongHash(text: string): boolean {
  return text.includes('_hash"') && text.search(LONG_HASH) >= 0;
}

function unmarkFields(root: unknown): void {
  const pending = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    if (Array.isArray(value)) {
      for (const item of value) if (typeof item === 'object') pending.push(item);
    } else if (typeof value === 'object' && value !== null) {
      const fields = value as Fields;
      for (const key of Object.keys(fields)) {
        const field = fields[key];
        if (typeof field === 'object') pending.push(field);
        else if (typeof field === 'string' && field.startsWith(MARK)) fields[key] = unmarked(field);
      }
    }
  }
}

function unmarked(field: string): string | number | bigint {
  const rest = field.slice(MARK.length);
  if (rest.startsWith(MARK)) return rest;
  const [rounded, exact] = [Number(rest), BigInt(rest)];
  return Number.isSafeInteger(rounded) || exact > U64_MAX ? rounded : exact;
}

/** As JSON.stringify, but a bigint is its digits and a {@link JsonText} its text. */
export function stringifyExact(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch (error) {
    // Both make it throw, which spares every other value a search for them.
    if (!(error instanceof TypeError)) throw error;
    return spelledOut(value);
  }
}

/** The same, for a value that is known to hold one. */
export function spelledOut(value: unknown): string {
  if (typeof value === 'bigint') return value.toString();
  if (value instanceof JsonText) return value.json;
  if (Array.isArray(value)) return `[${value.map(spelledOut).join(',')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  const fields = Object.entries(value).flatMap(([key, field]) =>
    field === undefined ? [] : `${JSON.stringify(key)}:${spelledOut(field)}`,
  );
  return `{${fields.join(',')}}`;
}
