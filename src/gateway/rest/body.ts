// Reads a request's JSON, however it was saved.
import { MIMEType } from 'node:util';
import { isObject, type JsonObject, nestsTooDeeply } from '../../content/records/data.js';
import { decode, encodingNamed, markedEncoding } from '../../importing/decoding.js';
import { NESTING_MAX, RECORD_BYTES_MAX } from '../../runtime/limits.js';
import { messageOf } from '../../runtime/log.js';
import { closingQuoteOf } from '../protocol/json-items.js';
import { badRequest, RestError } from './errors.js';
import type { RestRequest } from './exchange.js';

const QUOTED_LENGTH_MAX = 40;
/** With fewer digits, and no long exponent, a number is always kept. */
const SUSPECT_NUMBER = /\d{16}|[eE]\+?\d{3}/;

export function mimeTypeOf({ headers }: Pick<RestRequest, 'headers'>): MIMEType | undefined {
  const { 'content-type': type } = headers;
  try {
    return type === undefined ? undefined : new MIMEType(type);
  } catch {
    return undefined;
  }
}

/** Its parts, refused as soon as they are known to be too many bytes. */
export async function* partsOf(request: RestRequest, bytesMax: number): AsyncIterable<Uint8Array> {
  const { 'content-length': length = 0, 'content-encoding': coding = 'identity' } = request.headers;
  if (coding.toLowerCase() !== 'identity') throw new RestError(415, 'Send the body uncompressed');
  const oversized = (): RestError => new RestError(413, `The body has over ${bytesMax} bytes`);
  if (Number(length) > bytesMax) throw oversized();
  let size = 0;
  for await (const part of request.body) {
    size += part.length;
    if (size > bytesMax) throw oversized();
    yield part;
  }
}

/** `undefined` if there is no body. Its declared type is not asked, since curl's default is a form's. */
export async function readJson(
  request: RestRequest,
  bytesMax = RECORD_BYTES_MAX,
): Promise<unknown> {
  const parts: Uint8Array[] = [];
  for await (const part of partsOf(request, bytesMax)) parts.push(part);
  const text = textOf(Buffer.concat(parts), mimeTypeOf(request)?.params.get('charset') ?? 'utf-8');
  if (text.trim() === '') return undefined;
  if (nestsTooDeeply(text)) throw badRequest(`The JSON nests more than ${NESTING_MAX} levels deep`);
  const value = parse(text);
  if (SUSPECT_NUMBER.test(text)) checkNumbers(text);
  return value;
}

export async function readObject(request: RestRequest): Promise<JsonObject> {
  const value = await readJson(request);
  if (isObject(value)) return value;
  throw badRequest('The body must be a JSON object');
}

/** A byte-order mark outranks the declared charset. */
function textOf(bytes: Uint8Array, charset: string): string {
  // The web takes ASCII for windows-1252, which would misread UTF-8 in silence.
  const named = /^(us-)?ascii$/i.test(charset) ? 'utf-8' : encodingNamed(charset);
  const encoding = markedEncoding(bytes) ?? wideEncodingOf(bytes) ?? named;
  if (encoding === undefined) {
    throw new RestError(415, `The charset ${charset.slice(0, QUOTED_LENGTH_MAX)} is unknown`);
  }
  const text = decode(bytes, encoding);
  if (text !== undefined) return text.replace(/^\ufeff+/, '');
  throw badRequest(`The body is not valid ${encoding}; name its charset in Content-Type`);
}

/** JSON starts with ASCII and holds no zero, so zeros among its first bytes give its width away. */
function wideEncodingOf([first, second, third]: Uint8Array): string | undefined {
  if (first === 0) return second === 0 ? 'utf-32be' : 'utf-16be';
  if (second === 0) return third === 0 ? 'utf-32le' : 'utf-16le';
  return undefined;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new RestError(400, 'Invalid JSON', { details: messageOf(error) });
  }
}

/** Parsing would silently round a long integer, or turn a huge number into null. */
function checkNumbers(json: string): void {
  const tokens = /"|-?\d[\d.eE+-]*/g;
  for (let match = tokens.exec(json); match !== null; match = tokens.exec(json)) {
    const [token] = match;
    if (token === '"') tokens.lastIndex = closingQuoteOf(json, match.index) + 1;
    else if (!isKept(token)) {
      const number = token.slice(0, QUOTED_LENGTH_MAX);
      throw badRequest(`The number ${number} cannot be kept exactly; send it as a string`);
    }
  }
}

function isKept(token: string): boolean {
  const value = Number(token);
  if (!Number.isFinite(value)) return false;
  if (Number.isSafeInteger(value) || /[.eE]/.test(token)) return true;
  const digitsOf = (spelling: string): string => spelling.replace(/[-.]|0*(e.*)?$/g, '');
  return digitsOf(value.toExponential()) === digitsOf(token);
}
