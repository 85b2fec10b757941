// JSON in which upstream's hashes, numbers of 64 bits, are not rounded.
import { U64_MAX } from './binary/varint.js';
import { JsonText } from './shapes.js';

/**
 * In valid JSON it can match only a key and its value, because a quote in a string is escaped.
 * A number of fewer than 16 digits is exact already.
 */
const LONG_HASH = /(_hash"(?<=[^\\]"(?:content|base)_hash")\s*:\s*)(\d{16,20})(?![\d.eE])/g;

type Fields = Record<string, unknown>;

/** As JSON.parse, but a `content_hash` or `base_hash` from 2^53 to 2^64 - 1 is a bigint. */
export function parseExact(text: string): unknown {
  const value: unknown = JSON.parse(text);
  if (!text.includes('_hash"')) return value;
  const quoted = text.replace(LONG_HASH, '$1"$2"');
  if (quoted.length !== text.length) restoreHashes(value, JSON.parse(quoted));
  return value;
}

/** The two differ only where a hash was quoted, so nothing that a client sends can pass for one. */
function restoreHashes(rounded: unknown, quoted: unknown): void {
  const pairs = [[rounded, quoted] as [Fields, Fields]];
  for (let pair = pairs.pop(); pair !== undefined; pair = pairs.pop()) {
    const [target, source] = pair;
    for (const key of Array.isArray(target) ? target.keys() : Object.keys(target)) {
      const [value, digits] = [target[key], source[key]];
      if (typeof value === 'object' && value !== null) {
        pairs.push([value as Fields, digits as Fields]);
      } else if (typeof value === 'number' && typeof digits === 'string') {
        const exact = BigInt(digits);
        if (!Number.isSafeInteger(value) && exact <= U64_MAX) target[key] = exact;
      }
    }
  }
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

function spelledOut(value: unknown): string {
  if (typeof value === 'bigint') return value.toString();
  if (value instanceof JsonText) return value.json;
  if (Array.isArray(value)) return `[${value.map(spelledOut).join(',')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  const fields = Object.entries(value).flatMap(([key, field]) =>
    field === undefined ? [] : `${JSON.stringify(key)}:${spelledOut(field)}`,
  );
  return `{${fields.join(',')}}`;
}
