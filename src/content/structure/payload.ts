// Reads the assertions that clients send. Programs match on how these messages start.
import { hasLoneSurrogate } from '../code-points.js';
import {
  assertionFrom,
  type FieldType,
  type FieldValue,
  isVariant,
  ORDINAL_MAX,
  type StructureAssertion,
  VARIANTS,
} from './assertions.js';

const QUOTED_LENGTH_MAX = 40;
const DECIMAL = /^\d+$/;

export const EXPECTED_ID = `a whole number from 0 to ${Number.MAX_SAFE_INTEGER}`;

const EXPECTED: Record<FieldType, string> = {
  id: EXPECTED_ID,
  ordinal: `a whole number from 0 to ${ORDINAL_MAX}`,
  text: 'a string',
};

export class PayloadError extends Error {
  override readonly name = 'PayloadError';

  constructor(complaint: string) {
    super(`invalid payload: ${complaint}`);
  }
}

/** Takes an object or its JSON, and throws {@link PayloadError}. Unknown fields are ignored. */
export function parseAssertion(payload: unknown): StructureAssertion {
  const tagged = typeof payload === 'string' ? parseJson(payload) : payload;
  if (!isRecord(tagged)) {
    throw new PayloadError(
      `invalid type: ${describe(tagged)}, expected an object with one variant`,
    );
  }
  const names = Object.keys(tagged);
  const [variant] = names;
  if (variant === undefined || names.length > 1) {
    throw new PayloadError(`invalid length: ${names.length} keys, expected exactly one variant`);
  }
  if (!isVariant(variant)) {
    const known = VARIANTS.map((name) => `\`${name}\``).join(', ');
    throw new PayloadError(`unknown variant \`${shorten(variant)}\`, expected one of ${known}`);
  }
  const fields = tagged[variant];
  if (!isRecord(fields)) {
    throw new PayloadError(
      `invalid type: ${describe(fields)}, expected an object in \`${variant}\``,
    );
  }
  return assertionFrom(variant, (name, type) => parseField(name, type, fields[name]));
}

/** The id that a number or a decimal string stands for, if any. */
export function idOf(value: unknown): number | undefined {
  const number = wholeNumberOf(value, 'id');
  return number !== undefined && fits(number, 'id') ? number : undefined;
}

/** A value as an error message shows it: briefly, however large it is. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return `string ${JSON.stringify(shorten(value))}`;
  if (typeof value === 'number' || typeof value === 'boolean') return `\`${String(value)}\``;
  if (value === null) return 'null';
  return Array.isArray(value) ? 'array' : typeof value;
}

function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    throw new PayloadError(`${describe(json)} is not JSON`);
  }
}

function parseField(name: string, type: FieldType, value: unknown): FieldValue {
  if (value === undefined) throw new PayloadError(`missing field \`${name}\``);
  const refusal = (fault: string): PayloadError =>
    new PayloadError(`${fault}: ${describe(value)}, expected ${EXPECTED[type]} in \`${name}\``);

  if (type === 'text') {
    if (typeof value !== 'string') throw refusal('invalid type');
    if (hasLoneSurrogate(value)) {
      throw new PayloadError(`invalid value: a lone surrogate in \`${name}\``);
    }
    return value;
  }
  const number = wholeNumberOf(value, type);
  if (number === undefined) throw refusal('invalid type');
  if (!fits(number, type)) throw refusal('invalid value');
  return number;
}

function wholeNumberOf(value: unknown, type: 'id' | 'ordinal'): number | undefined {
  if (type === 'id' && typeof value === 'string' && DECIMAL.test(value)) return Number(value);
  if (typeof value !== 'number' || !Number.isInteger(value)) return undefined;
  return Object.is(value, -0) ? 0 : value;
}

function fits(number: number, type: 'id' | 'ordinal'): boolean {
  return number >= 0 && number <= (type === 'id' ? Number.MAX_SAFE_INTEGER : ORDINAL_MAX);
}

function isRecord(value: unknown): value is Readonly<Record<string, unknown>> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function shorten(text: string): string {
  if (text.length <= QUOTED_LENGTH_MAX) return text;
  // Cutting by code points splits no surrogate pair.
  const start = Array.from(text.slice(0, 2 * QUOTED_LENGTH_MAX)).slice(0, QUOTED_LENGTH_MAX);
  return `${start.join('')}...`;
}
