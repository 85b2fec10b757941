// Bounds what parsing JSON would build, without parsing it.
import { JSON_ITEMS_MAX } from '../../runtime/limits.js';
import { type ErrorCode, ProtocolError } from './errors.js';

const QUOTE = 0x22;
const COMMA = 0x2c;
const OPENING_BRACKET = 0x5b;
const BACKSLASH = 0x5c;
const OPENING_BRACE = 0x7b;

export class JsonLimitError extends ProtocolError {
  constructor(message: string, code: ErrorCode = 'invalid_argument') {
    super(code, message);
  }
}

export function checkJsonItems(text: string): void {
  if (text.length <= JSON_ITEMS_MAX) return;
  if (countJsonItems(text, JSON_ITEMS_MAX) > JSON_ITEMS_MAX) {
    throw new JsonLimitError(`the frame has more than ${JSON_ITEMS_MAX} items`);
  }
}

/** Counts each `{`, `[` and `,` outside strings, and stops once it is past `countMax`. */
export function countJsonItems(text: string, countMax: number): number {
  let count = 0;
  for (let at = 0; at < text.length && count <= countMax; at++) {
    const unit = text.charCodeAt(at);
    if (unit === QUOTE) at = closingQuoteOf(text, at);
    else if (unit === COMMA || unit === OPENING_BRACE || unit === OPENING_BRACKET) count++;
  }
  return count;
}

export function closingQuoteOf(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}
