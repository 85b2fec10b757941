import { codePointLength, indexAfter } from './code-points.js';
import { HOLE, type Spelling, STAND_IN } from './element.js';

/** An element, which takes one position, or a run of holes. */
export interface Placed {
  readonly offset: number;
  readonly length: number;
  readonly spelling: Spelling;
}

/** What a work holds in one state. Each position is one code point of the text. */
export interface Edition {
  /** With a stand-in at each position of `elements`. */
  readonly text: string;
  /** Ascending, and no two runs of holes touch. */
  readonly elements: readonly Placed[];
}

export function editionOf(content: Edition | string): Edition {
  return typeof content === 'string' ? { text: content, elements: [] } : content;
}

/** What stands at a position, as an edition of its own. `undefined` for a hole, or outside. */
export function editionAt({ text, elements }: Edition, position: number): Edition | undefined {
  const index = indexAfter(text, 0, position);
  const placed = elements.find(
    ({ offset, length }) => offset <= position && position < offset + length,
  );
  if (position < 0 || index >= text.length || placed?.spelling === HOLE) return undefined;
  const character = text.slice(index, indexAfter(text, index, 1));
  return { text: character, elements: placed === undefined ? [] : [{ ...placed, offset: 0 }] };
}

/** Equal exactly when the editions are. No text starts with a lone surrogate. */
export function keyOf({ text, elements }: Edition): string {
  if (elements.length === 0) return text;
  const placed = elements.map(({ offset, length, spelling }) => [offset, length, spelling]);
  return `\udc00${JSON.stringify([text, placed])}`;
}

/** Puts an edition together from its start on. */
export class EditionBuilder {
  private readonly parts: string[] = [];
  private readonly elements: Placed[] = [];
  private end = 0;

  get length(): number {
    return this.end;
  }

  addText(text: string): void {
    this.parts.push(text);
    this.end += codePointLength(text);
  }

  addElement(spelling: Spelling, length = 1): void {
    pushPlaced(this.elements, { offset: this.end, length, spelling });
    this.addText(STAND_IN.repeat(length));
  }

  finish(): Edition {
    return { text: this.parts.join(''), elements: this.elements };
  }
}

export function pushPlaced(elements: Placed[], placed: Placed): void {
  const last = elements.at(-1);
  const touches = last?.spelling === HOLE && last.offset + last.length === placed.offset;
  if (touches && placed.spelling === HOLE) {
    elements[elements.length - 1] = { ...last, length: last.length + placed.length };
  } else {
    elements.push(placed);
  }
}
