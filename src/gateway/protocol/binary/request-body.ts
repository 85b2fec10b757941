// Reads a binary request, whose body is postcard or upstream's `{"<op name>": <payload>}`.
import { ByteReader, DecodeError } from '../../../ledger/bytes.js';
import { malformed, ProtocolError } from '../errors.js';
import type { Request } from '../frames.js';
import { JsonLimitError } from '../json-items.js';
import { NOT_SERVED } from '../not-served.js';
import { isOperation, type OperationName, OPERATIONS } from '../operations.js';
import { parseObject, requestOf } from '../requests.js';
import { payloadFormOf } from './form-of.js';
import { readPostcard } from './postcard-reader.js';
import { readLength, readUnsigned } from './varint.js';

const OPENING_BRACE = 0x7b;

/** A body that is past the limit as JSON may still be postcard. */
type JsonBody = { readonly op: string; readonly payload?: unknown } | JsonLimitError;

let namesByOpcode: Map<number | bigint, string> | undefined;

export function readRequest(frame: ByteReader): Request {
  const op = nameOf(readUnsigned(frame));
  const body = frame.raw(frame.remaining === 0 ? 0 : readLength(frame));
  frame.end();

  const json = jsonBodyOf(body);
  if (!isOperation(op) || takesNothing(op)) return jsonRequestOf(json ?? { op });
  if (json !== undefined && 'op' in json && json.op === op) return jsonRequestOf(json);
  // A string of 123 bytes starts with a brace too. Postcard goes first here, so that no text in a
  // payload can turn a request into another operation.
  let payload: unknown;
  try {
    payload = postcardBodyOf(op, body);
  } catch (error) {
    if (!(error instanceof DecodeError || error instanceof ProtocolError)) throw error;
    if (json !== undefined) return jsonRequestOf(json);
    if (error instanceof ProtocolError) throw error;
    throw malformed(`payload: neither {"${op}":{...}} in JSON nor postcard: ${error.message}`);
  }
  return requestOf(op, payload);
}

function jsonRequestOf(json: JsonBody): Request {
  if (json instanceof JsonLimitError) throw json;
  return requestOf(json.op, json.payload);
}

function takesNothing(op: OperationName): boolean {
  return payloadFormOf(OPERATIONS[op].payload).kind === 'unit';
}

function nameOf(opcode: number | bigint): string {
  namesByOpcode ??= new Map(
    Object.entries({ ...NOT_SERVED, ...OPERATIONS }).map(([name, row]) => [row.opcode, name]),
  );
  const name = namesByOpcode.get(opcode);
  if (name !== undefined) return name;
  throw malformed(`unknown opcode 0x${opcode.toString(16).padStart(4, '0')}`);
}

function jsonBodyOf(body: Uint8Array): JsonBody | undefined {
  if (body[0] !== OPENING_BRACE) return undefined;
  try {
    const fields = parseObject(body);
    const [op, ...others] = Object.keys(fields);
    return op === undefined || others.length > 0 ? undefined : { op, payload: fields[op] };
  } catch (error) {
    if (error instanceof JsonLimitError) return error;
    if (error instanceof ProtocolError) return undefined;
    throw error;
  }
}

function postcardBodyOf(op: OperationName, body: Uint8Array): unknown {
  const reader = new ByteReader(body);
  const payload = readPostcard(reader, payloadFormOf(OPERATIONS[op].payload));
  reader.end();
  return payload;
}
