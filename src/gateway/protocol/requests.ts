// From a name and a payload to a request, whichever codec carried them.
import type { z } from 'zod';
import { NESTING_MAX } from '../../runtime/limits.js';
import { malformed, ProtocolError } from './errors.js';
import { parseExact } from './exact-json.js';
import type { Request } from './frames.js';
import { checkJsonItems } from './json-items.js';
import { JsonOutline } from './json-outline.js';
import { NOT_SERVED } from './not-served.js';
import { isOperation, OPERATIONS } from './operations.js';

const ECHOED_LENGTH_MAX = 64;

const utf8 = new TextDecoder('utf-8', { fatal: true });

export type Fields = Readonly<Record<string, unknown>>;

export function parseObject(bytes: Uint8Array): Fields {
  let value: unknown;
  try {
    const text = utf8.decode(bytes);
    checkJsonItems(text);
    // Shorter JSON can pass no limit.
    if (text.length > 2 * NESTING_MAX) new JsonOutline().check(text);
    value = parseExact(text);
  } catch (error) {
    if (error instanceof ProtocolError) throw error;
    throw malformed(`the frame is not ${error instanceof SyntaxError ? 'JSON' : 'UTF-8'}`);
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value as Fields;
  throw malformed('the frame is not a JSON object');
}

export function requestOf(op: unknown, payload: unknown): Request {
  if (typeof op !== 'string') throw malformed('op: expected the name of an operation');
  if (isOperation(op)) {
    return { op, payload: parsePayload<unknown>(OPERATIONS[op].payload, payload) } as Request;
  }
  const instead = Object.hasOwn(NOT_SERVED, op) ? NOT_SERVED[op]?.instead : undefined;
  if (instead !== undefined) throw malformed(`${op} is not served. ${instead}`);
  throw malformed(`unknown operation ${JSON.stringify(op.slice(0, ECHOED_LENGTH_MAX))}`);
}

export function parsePayload<T>(schema: z.ZodType<T>, payload: unknown): T {
  const parsed = attempt(schema, payload);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const message = `${['payload', ...(issue?.path ?? [])].join('.')}: ${issue?.message ?? 'invalid'}`;
  const isLimit = issue?.code === 'custom' && issue.params?.isLimit === true;
  throw isLimit ? new ProtocolError('invalid_argument', message) : malformed(message);
}

/** A schema that contains itself follows a payload as deep as the stack goes. */
function attempt<T>(schema: z.ZodType<T>, payload: unknown): z.ZodSafeParseResult<T> {
  try {
    return schema.safeParse(payload);
  } catch (error) {
    throw error instanceof RangeError ? malformed('payload: it nests too deeply') : error;
  }
}
