// Bounds how deep, how varied and how heavy JSON is, without parsing it.
import { JSON_FIELDS_MAX, JSON_HEAP_BYTES_MAX, NESTING_MAX } from '../../runtime/limits.js';
import { hasLongHash } from './exact-json.js';
import { closingQuoteOf, JsonLimitError } from './json-items.js';

const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPENING_BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;
const OPENING_BRACE = 0x7b;
const CLOSING_BRACE = 0x7d;
/** A name that may be a number makes the engine allocate an array, each time that it is used. */
const MAYBE_INDEX = /^[\d\\]/;
const BEYOND_LATIN_1 = /[\u0100-\uffff]/;
/** An empty object, and its place in a list. */
const ITEM_BYTES = 64;

/** The names that have followed one run of names in an object. */
type Layout = Map<string, Layout>;

/**
 * The engine builds a class for each run of names that an object starts with, which costs far more
 * than a value. So a field is new unless it has come before after the same names. Lists of like
 * objects have a few dozen. One outline measures all the JSON of a frame.
 */
export class JsonOutline {
  private readonly empty: Layout = new Map();
  private fields = 0;
  private heapBytes = 0;

  check(text: string): void {
    const outer: Layout[] = [];
    let layout = this.empty;
    let [nameStart, nameEnd] = [0, 0];
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      if (unit === QUOTE) {
        nameStart = at + 1;
        nameEnd = at = closingQuoteOf(text, at);
      } else if (unit === COLON && nameStart > 0) {
        layout = this.follow(layout, text.slice(nameStart, nameEnd));
        nameStart = 0;
      } else if (unit === OPENING_BRACE || unit === OPENING_BRACKET) {
        if (outer.push(layout) > NESTING_MAX) throw tooDeep();
        layout = this.empty;
        this.heapBytes += ITEM_BYTES;
      } else if (unit === COMMA) {
        this.heapBytes += ITEM_BYTES;
      } else if (unit === CLOSING_BRACE || unit === CLOSING_BRACKET) {
        layout = outer.pop() ?? this.empty;
      }
    }
    this.heapBytes += stringBytesOf(text);
    if (this.heapBytes > JSON_HEAP_BYTES_MAX) {
      throw new JsonLimitError(`the frame takes more than ${JSON_HEAP_BYTES_MAX} bytes to parse`);
    }
  }

  private follow(layout: Layout, name: string): Layout {
    const known = layout.get(name);
    if (known !== undefined) return known;
    if (++this.fields > JSON_FIELDS_MAX) {
      throw new JsonLimitError(`the frame has more than ${JSON_FIELDS_MAX} different fields`);
    }
    const longer: Layout = new Map();
    if (!MAYBE_INDEX.test(name)) layout.set(name, longer);
    return longer;
  }
}

/** The text, its copies and the strings parsed from it. One wide character doubles a whole string. */
function stringBytesOf(text: string): number {
  const width = BEYOND_LATIN_1.test(text) ? 2 : 1;
  const parsedWidth = text.includes('\\u') ? 2 : width;
  const copies = hasLongHash(text) ? 3 : 1;
  return text.length * (copies * width + parsedWidth);
}

function tooDeep(): JsonLimitError {
  const message = `the frame nests too deeply: more than ${NESTING_MAX} levels`;
  return new JsonLimitError(message, 'protocol_error');
}
