// What counts as one word. Intl.Segmenter would not do: it is slow, and its answers vary with the
// runtime, while nodes must agree.

const Kind = {
  unknown: 0,
  letter: 1,
  digit: 2,
  /** Belongs to the character before it: an accent, a joiner, a skin tone. */
  mark: 3,
  pictograph: 4,
  flagHalf: 5,
  other: 6,
} as const;
type Kind = (typeof Kind)[keyof typeof Kind];

const MARK = /[\p{M}\p{Emoji_Modifier}\u{e0020}-\u{e007f}]|\u200c|\u200d/u;
/** Scripts that put no space between words. Each of their characters counts as one. */
const UNSPACED = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmr}\p{sc=Mymr}ー]/u;

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const ZERO_WIDTH_JOINER = 0x200d;
const CODE_POINT_BOUND = 0x110000;

const kinds = new Uint8Array(CODE_POINT_BOUND);

function classify(character: string): Kind {
  if (MARK.test(character)) return Kind.mark;
  if (UNSPACED.test(character)) return Kind.other;
  if (/\p{Extended_Pictographic}/u.test(character)) return Kind.pictograph;
  if (/\p{Regional_Indicator}/u.test(character)) return Kind.flagHalf;
  if (/[\p{L}_]/u.test(character)) return Kind.letter;
  return /\p{N}/u.test(character) ? Kind.digit : Kind.other;
}

function kindAt(text: string, index: number): Kind {
  const codePoint = text.codePointAt(index);
  if (codePoint === undefined) return Kind.other;
  return (kinds[codePoint] ||= classify(String.fromCodePoint(codePoint))) as Kind;
}

function isLowSurrogate(unit: number): boolean {
  return (unit & 0xfc00) === 0xdc00;
}

/** The kind of the last character before an index that is not a mark. */
function kindBefore(text: string, index: number): Kind {
  for (let at = index - 1; at >= 0; at--) {
    if (isLowSurrogate(text.charCodeAt(at))) continue;
    const kind = kindAt(text, at);
    if (kind !== Kind.mark) return kind;
  }
  return Kind.other;
}

/** Whether the character at an index holds a word together, as in "don't" and "3.14". */
function isInfix(text: string, index: number): boolean {
  const character = text[index];
  let kind: Kind;
  if (character === "'" || character === '’') kind = Kind.letter;
  else if (character === '.' || character === ',') kind = Kind.digit;
  else return false;
  return kindAt(text, index + 1) === kind && kindBefore(text, index) === kind;
}

function isWordKind(kind: Kind): boolean {
  return kind === Kind.letter || kind === Kind.digit;
}

/** Whether the character at an index parts words, whatever comes to stand beside it. */
export function isSeparator(text: string, index: number): boolean {
  const isWhole = !isLowSurrogate(text.charCodeAt(index));
  return isWhole && kindAt(text, index) === Kind.other && !"'’.,\r".includes(text.charAt(index));
}

/**
 * Whether a string index lies between two words. Whatever is not part of a word, such as a space,
 * a comma, an emoji or CRLF, counts as a word of its own.
 */
export function isWordBoundary(text: string, index: number): boolean {
  if (index <= 0 || index >= text.length) return true;
  const unit = text.charCodeAt(index);
  const unitBefore = text.charCodeAt(index - 1);
  if (isLowSurrogate(unit)) return false;
  if (unitBefore === LINE_FEED) return true;
  if (unitBefore === CARRIAGE_RETURN) return unit !== LINE_FEED;

  const kind = kindAt(text, index);
  if (kind === Kind.mark) return false;
  if (isWordKind(kind)) return !isWordKind(kindBefore(text, index)) && !isInfix(text, index - 1);
  if (kind === Kind.pictograph) return unitBefore !== ZERO_WIDTH_JOINER;
  if (kind === Kind.flagHalf) return kindBefore(text, index) !== Kind.flagHalf;
  return !isInfix(text, index);
}
