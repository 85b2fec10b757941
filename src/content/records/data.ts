// The JSON that a version of a record holds.
import { NESTING_MAX, RECORD_BYTES_MAX } from '../../runtime/limits.js';

export type Json = null | boolean | number | string | readonly Json[] | JsonObject;

/** Any key is an ordinary one, so read it with {@link fieldOf}, and copy it by spreading. */
export interface JsonObject {
  readonly [key: string]: Json;
}

export interface Difference {
  readonly op: 'add' | 'remove' | 'replace';
  readonly path: string;
  readonly value?: Json;
  readonly oldValue?: Json;
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** A bracket differs from its brace by one bit. */
const BRACE_BIT = 0x20;
const OPENING_BRACE = 0x7b;
const CLOSING_BRACE = 0x7d;

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function fieldOf(object: JsonObject, key: string): Json | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

export function encodeData(data: JsonObject): Uint8Array {
  return utf8Encoder.encode(JSON.stringify(data));
}

export function spellingOf(data: Uint8Array): string {
  return utf8Decoder.decode(data);
}

export function decodeData(data: Uint8Array): JsonObject {
  return JSON.parse(spellingOf(data)) as JsonObject;
}

export function isData(bytes: Uint8Array): boolean {
  if (bytes.length > RECORD_BYTES_MAX) return false;
  try {
    const json = spellingOf(bytes);
    return !nestsTooDeeply(json) && isObject(JSON.parse(json));
  } catch (error) {
    if (error instanceof TypeError || error instanceof SyntaxError) return false;
    throw error;
  }
}

/** Everything that walks a value recurses, and so rests on this. */
export function nestsTooDeeply(json: string): boolean {
  let depth = 0;
  let isInString = false;
  for (let at = 0; at < json.length; at++) {
    const unit = json.charCodeAt(at);
    if (unit === QUOTE) isInString = !isInString;
    else if (isInString) at += Number(unit === BACKSLASH);
    else if ((unit | BRACE_BIT) === CLOSING_BRACE) depth--;
    else if ((unit | BRACE_BIT) === OPENING_BRACE && ++depth > NESTING_MAX) return true;
  }
  return false;
}

/** The order of keys does not count. */
export function isSameJson(a: Json | undefined, b: Json | undefined): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return a === b;
  if (isObject(a) && isObject(b)) {
    const keys = Object.keys(a);
    const isShared = (key: string): boolean => isSameJson(a[key], fieldOf(b, key));
    return keys.length === Object.keys(b).length && keys.every(isShared);
  }
  if (isObject(a) || isObject(b)) return false;
  return a.length === b.length && a.every((item, index) => isSameJson(item, b[index]));
}

/** The same text for the same value, whatever the order of its keys. */
export function canonical(value: Json | undefined): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (!isObject(value)) return `[${value.map(canonical).join()}]`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`).join()}}`;
}

/** Only top-level fields are compared. */
export function differencesOf(from: JsonObject, to: JsonObject): Difference[] {
  return [...new Set([...Object.keys(from), ...Object.keys(to)])].flatMap((key): Difference[] => {
    const [oldValue, value, path] = [fieldOf(from, key), fieldOf(to, key), pointerTo(key)];
    if (oldValue === undefined) return [{ op: 'add', path, value }];
    if (value === undefined) return [{ op: 'remove', path, oldValue }];
    return isSameJson(oldValue, value) ? [] : [{ op: 'replace', path, value, oldValue }];
  });
}

/** The value of a field as a natural key, if it is one. */
export function naturalKeyIn(data: JsonObject, field: string): string | undefined {
  const value = fieldOf(data, field);
  return typeof value === 'string' && value.trim() !== '' ? value.trim() : undefined;
}

/** Visits every string that is a value. */
export function eachString(value: Json, visit: (text: string) => void): void {
  if (typeof value === 'string') visit(value);
  if (typeof value !== 'object' || value === null) return;
  for (const inner of Object.values<Json>(value)) eachString(inner, visit);
}

function pointerTo(key: string): string {
  return `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`;
}
