// What links cost an edit, and what the size of the library costs a search.
import assert from 'node:assert/strict';
import { KiB, MiB, PASSAGE_LENGTH_MIN } from '../../src/runtime/limits.js';
import { readChapters } from '../bible.js';
import { BenchNode, showsAll } from '../drivers/bench-node.js';
import { counted, type Figure, type Report } from '../harness/figure.js';
import { inTurns, median, medianOf, millisecondsOf } from '../harness/measure.js';
import { scratchFolder } from '../harness/scratch.js';
import { repeats, settings, sized } from '../harness/settings.js';
import { Skipped } from '../harness/skipped.js';
import type { Patch } from '../inputs/patch.js';

const SESSION = 1;
const LINKS = 1000;
const WORK_LENGTH = 100_000;
const EDITS = sized(10_000);
const ROUNDS = repeats(9);
const GROWTH = settings().isQuick ? 2 : 10;
const LARGE_LENGTH = 2 * sized(MiB / 2);
const LARGE_RUNS = repeats(3);
/** Every so many chapters is asked about. */
const SAMPLE_STEP = 12;
const RUNS = { lengthMin: 2, filter: '', limit: 10_000 };

export async function hypertext(report: Report): Promise<void> {
  const chapters = readChapters();
  if (chapters.length === 0) throw new Skipped("install Debian's bible-kjv");
  const whole = chapters.join('\n');
  const parts = [
    (bench: BenchNode) => links(bench, whole.slice(0, WORK_LENGTH)),
    (usual: BenchNode) => withNode((large) => searches(usual, large, chapters)),
    (bench: BenchNode) => largeWorks(bench, 'prose', whole.slice(0, LARGE_LENGTH)),
    (bench: BenchNode) => largeWorks(bench, 'one letter', 'a'.repeat(LARGE_LENGTH)),
  ];
  for (const part of parts) for (const figure of await withNode(part)) report(figure);
}

async function withNode(measure: (bench: BenchNode) => Promise<Figure[]>): Promise<Figure[]> {
  const bench = await BenchNode.start(scratchFolder());
  return measure(bench).finally(() => bench.stop());
}

/** The two works take turns, so that both meet the same conditions. */
async function links(bench: BenchNode, text: string): Promise<Figure[]> {
  const [plain, linked] = [bench.create(text), bench.create(text)];
  const { links } = bench.node.hypertext;
  for (let start = 0; start < WORK_LENGTH; start += WORK_LENGTH / LINKS) {
    const range = { start, end: start + PASSAGE_LENGTH_MIN };
    const origin = { kind: 'single', workContext: null, originalContext: null, range } as const;
    links.create(SESSION, { origin: linked, destination: linked }, { origin });
  }
  const patches = Array.from({ length: EDITS }, (_, at): Patch => [
    (at * 7919) % WORK_LENGTH,
    0,
    'x',
  ]);
  const [without, withLinks] = await mediansOf([plain, linked], ROUNDS, async (id) => {
    await bench.indexed();
    return (1000 * (await millisecondsOf(() => bench.edit(id, patches)))) / EDITS;
  });
  assert.equal((await links.ofWork(linked, { limit: LINKS }, showsAll)).items.length, LINKS);
  const list = await medianOf(ROUNDS, () =>
    millisecondsOf(() => links.ofWork(linked, { limit: LINKS }, showsAll)),
  );
  return [
    { what: 'an edit, with no link', value: without, unit: 'µs' },
    { what: 'an edit, with 1,000 links', value: withLinks, unit: 'µs' },
    { what: 'listing those links, at their present places', value: list, unit: 'ms' },
  ];
}

/** The larger library also holds nine ciphers of each chapter, which share text among themselves. */
async function searches(usual: BenchNode, large: BenchNode, chapters: string[]): Promise<Figure[]> {
  const load = async (bench: BenchNode, texts: readonly string[]): Promise<number[]> => {
    const ids = texts.map((text) => bench.node.editor.create(SESSION, text));
    await bench.node.settled();
    return ids;
  };
  const ids = await load(usual, chapters);
  const indexing = await millisecondsOf(() => usual.indexed());
  const idsInLarge = await load(large, chapters);
  for (let shift = 1; shift < GROWTH; shift++) {
    await load(
      large,
      chapters.map((chapter) => enciphered(chapter, shift)),
    );
    await large.indexed();
  }

  const sides = [
    { bench: usual, ids },
    { bench: large, ids: idsInLarge },
  ] as const;
  const [refs, refsInLarge] = await mediansOf(sides, ROUNDS, async ({ bench, ids }) => {
    const sample = ids.filter((_, at) => at % SAMPLE_STEP === 0);
    const total = await millisecondsOf(async () => {
      for (const id of sample)
        await bench.node.hypertext.searches.references(id, PASSAGE_LENGTH_MIN, 100, showsAll);
    });
    return total / sample.length;
  });
  const kings = chapters.findIndex((chapter) => chapter.startsWith('2 Kings 19\n'));
  for (const { bench, ids } of sides) {
    const found = await bench.node.hypertext.searches.references(
      ids[kings] ?? 0,
      PASSAGE_LENGTH_MIN,
      1,
      showsAll,
    );
    assert.equal(found.items[0]?.title, 'Isaiah 37');
  }
  const [word, wordInLarge] = await mediansOf(sides, ROUNDS, ({ bench }) =>
    millisecondsOf(() =>
      bench.node.hypertext.searches.occurrences('Sennacherib', { limit: 100 }, showsAll),
    ),
  );
  const grown = counted(GROWTH * chapters.length);
  return [
    { what: 'indexing 1,189 chapters', value: indexing, unit: 'ms' },
    {
      what: 'their index on disk',
      value: (await usual.bytesUnder('index/text/')) / 1e6,
      unit: 'MB',
    },
    { what: 'find refs, among 1,189 works', value: refs, unit: 'ms' },
    { what: `find refs, among ${grown} works`, value: refsInLarge, unit: 'ms' },
    { what: 'find one word, among 1,189 works', value: word, unit: 'ms' },
    { what: `find one word, among ${grown} works`, value: wordInLarge, unit: 'ms' },
  ];
}

async function largeWorks(bench: BenchNode, what: string, text: string): Promise<Figure[]> {
  const { searches, comparisons } = bench.node.hypertext;
  const id = bench.create(text);
  const indexing = await millisecondsOf(() => bench.indexed());
  const other = bench.create(text);
  await bench.edit(other, [[text.length / 2, 1, '#']]);
  await bench.indexed();
  const refs = await medianOf(LARGE_RUNS, () =>
    millisecondsOf(() => searches.references(id, PASSAGE_LENGTH_MIN, 1, showsAll)),
  );
  assert.equal((await comparisons.runs(id, other, RUNS)).items[0]?.length, text.length / 2);
  const compare = await medianOf(LARGE_RUNS, () =>
    millisecondsOf(() => comparisons.runs(id, other, RUNS)),
  );
  const subject = `${counted(Math.round(text.length / KiB))} KiB of ${what}`;
  return [
    { what: `${subject}: indexing`, value: indexing, unit: 'ms' },
    { what: `${subject}: find refs, to a near copy`, value: refs, unit: 'ms' },
    { what: `${subject}: shared regions with it`, value: compare, unit: 'ms' },
  ];
}

/** The median for each of two subjects. */
async function mediansOf<Subject>(
  [first, second]: readonly [Subject, Subject],
  rounds: number,
  sample: (subject: Subject) => Promise<number>,
): Promise<[number, number]> {
  const samples = await inTurns(rounds, {
    first: () => sample(first),
    second: () => sample(second),
  });
  return [median(samples.first), median(samples.second)];
}

function enciphered(text: string, shift: number): string {
  const first = 'a'.charCodeAt(0);
  return text.replace(/[a-z]/g, (letter) =>
    String.fromCharCode(first + ((letter.charCodeAt(0) - first + shift) % 26)),
  );
}
