// Holds what a node says of links and shared text against the texts that it shows.
import { isDeepStrictEqual } from 'node:util';
import type { Findings } from './findings.js';
import type { Library, WorkView } from './library.js';
import { marksIn } from './marks.js';

const PASSAGE_LENGTH = 50;

export function checkHypertext(findings: Findings, name: string, library: Library): void {
  const report = (detail: string): void => findings.report('hypertext', `at ${name}, ${detail}`);
  const texts = new Map(Array.from(library.works, ([id, { text }]) => [id, passagesOf(text)]));
  for (const [id, work] of library.works) {
    for (const link of work.links) {
      const ends = [link.origin, link.destination].map((end) => library.works.get(end));
      if (!ends.every((end) => end?.links.some((each) => isDeepStrictEqual(each, link)))) {
        report(`link ${link.link_id} is not the same from both ends`);
      }
      if (link.origin === id && !link.ranges.every((range) => marksItsWords(range, work.text))) {
        report(`link ${link.link_id} has lost its words`);
      }
    }
    const sharers = [...texts].filter(([other, theirs]) => {
      return other !== id && [...theirs].some((passage) => texts.get(id)?.has(passage));
    });
    const found = new Set(work.refs.map(({ work_id }) => work_id));
    if (!isDeepStrictEqual(found, new Set(sharers.map(([other]) => other)))) {
      report(`work ${id} has the wrong refs`);
    }
  }
}

/** Each word that the range had, and the text still has, is in it. */
function marksItsWords(
  { start, end, words }: WorkView['links'][0]['ranges'][0],
  text: string,
): boolean {
  const marked = text.slice(start, end);
  return marksIn(words).every((mark) => marked.includes(mark) === text.includes(mark));
}

/** The clients' only long text is one word over and over, so a little of it has all its passages. */
function passagesOf(whole: string): Set<string> {
  const text = whole.replace(/(?:long ){30,}/g, 'long '.repeat(30));
  const count = Math.max(text.length - PASSAGE_LENGTH + 1, 0);
  return new Set(Array.from({ length: count }, (_, at) => text.slice(at, at + PASSAGE_LENGTH)));
}
