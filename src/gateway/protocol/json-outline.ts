// Bounds how deep and how varied JSON is, without parsing it.
import { JSON_FIELDS_MAX, NESTING_MAX } from '../../runtime/limits.js';
import { closingQuoteOf, JsonLimitError } from './json-items.js';

const QUOTE = 0x22;
const COLON = 0x3a;
const OPENING_BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;
const OPENING_BRACE = 0x7b;
const CLOSING_BRACE = 0x7d;
/** A name that may be a number makes the engine allocate an array, each time that it is used. */
const MAYBE_INDEX = /^[\d\\]/;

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
      } else if (unit === CLOSING_BRACE || unit === CLOSING_BRACKET) {
        layout = outer.pop() ?? this.empty;
      }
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

function tooDeep(): JsonLimitError {
  const message = `the frame nests too deeply: more than ${NESTING_MAX} levels`;
  return new JsonLimitError(message, 'protocol_error');
}
