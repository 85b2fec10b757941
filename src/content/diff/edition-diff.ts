import { Refusal } from '../../runtime/refusal.js';
import { indexAfter } from '../code-points.js';
import type { Splice } from '../delta.js';
import { type Edition, EditionBuilder } from '../edition.js';
import type { Spelling } from '../element.js';
import { wordDiff } from './word-diff.js';

// Planes 4 to 13 have no characters, so their code points can stand for elements.
const FIRST_TOKEN = 0x40000;
const LAST_TOKEN = 0xdffff;
const TOKEN = /([\u{40000}-\u{dffff}])/gu;

/** The edit that turns one edition into another. An element counts as a word. */
export function editionDiff(before: Edition, after: Edition): Splice[] {
  if (before.elements.length + after.elements.length === 0)
    return wordDiff(before.text, after.text);
  const tokens = new Tokens([before.text, after.text]);
  return wordDiff(tokens.write(before), tokens.write(after)).map((splice) => {
    const { text, elements } = tokens.read(splice.inserted);
    return { ...splice, inserted: text, elements };
  });
}

/** Gives each distinct element a character of its own, which neither text has. */
class Tokens {
  private readonly taken: ReadonlySet<string>;
  private readonly bySpelling = new Map<Spelling, string>();
  private readonly spellings = new Map<string, Spelling>();
  private next = FIRST_TOKEN;

  constructor(texts: readonly string[]) {
    this.taken = new Set(texts.flatMap((text) => text.match(TOKEN) ?? []));
  }

  write({ text, elements }: Edition): string {
    const parts: string[] = [];
    let index = 0;
    let written = 0;
    for (const { offset, length, spelling } of elements) {
      const end = indexAfter(text, index, offset - written);
      parts.push(text.slice(index, end), this.tokenOf(spelling).repeat(length));
      index = end + length;
      written = offset + length;
    }
    return parts.join('') + text.slice(index);
  }

  read(written: string): Edition {
    const builder = new EditionBuilder();
    for (const part of written.split(TOKEN)) {
      const spelling = this.spellings.get(part);
      if (spelling === undefined) builder.addText(part);
      else builder.addElement(spelling);
    }
    return builder.finish();
  }

  private tokenOf(spelling: Spelling): string {
    const known = this.bySpelling.get(spelling);
    if (known !== undefined) return known;
    while (this.taken.has(String.fromCodePoint(this.next))) this.next++;
    if (this.next > LAST_TOKEN) {
      throw new Refusal('invalid_argument', 'the editions have too many elements to compare');
    }
    const token = String.fromCodePoint(this.next++);
    this.bySpelling.set(spelling, token);
    this.spellings.set(token, spelling);
    return token;
  }
}
