// What links cost an edit, and what the size of the library costs a search.
import assert from 'node:assert/strict';
import { MiB, PASSAGE_LENGTH_MIN } from '../src/runtime/limits.js';
import { BenchNode, inScratchFolder, type Patch, showsAll } from './bench-node.js';
import { NO_BIBLE, readChapters } from './bible.js';
import { type Figure, median, medianOf, millisecondsOf } from './measure.js';

const SESSION = 1;
const LINKS = 1000;
const WORK_LENGTH = 100_000;
const EDITS = 10_000;
const ROUNDS = 9;
const GROWTH = 10;
/** Every so many chapters is asked about. */
const SAMPLE_STEP = 12;
const RUNS = { lengthMin: 2, filter: '', limit: 10_000 };

export async function hypertext(): Promise<Figure[]> {
  const chapters = readChapters();
  if (chapters.length === 0) {
    process.stderr.write(`hypertext: ${NO_BIBLE}\n`);
    return [];
  }
  const whole = chapters.join('\n');
  const megabyte = whole.slice(0, MiB);
  return [
    ...(await withNode((bench) => links(bench, whole.slice(0, WORK_LENGTH)))),
    ...(await withNode((usual) => withNode((large) => searches(usual, large, chapters)))),
    ...(await withNode((bench) => largeWorks(bench, 'prose', megabyte))),
    ...(await withNode((bench) => largeWorks(bench, 'one letter', 'a'.repeat(MiB)))),
  ];
}

function withNode(measure: (bench: BenchNode) => Promise<Figure[]>): Promise<Figure[]> {
  return inScratchFolder(async (folder) => {
    const bench = await BenchNode.start(folder);
    return measure(bench).finally(() => bench.stop());
  });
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
  const [without, withLinks] = await inTurns([plain, linked], ROUNDS, async (id) => {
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
  const [refs, refsInLarge] = await inTurns(sides, ROUNDS, async ({ bench, ids }) => {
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
  const [word, wordInLarge] = await inTurns(sides, ROUNDS, ({ bench }) =>
    millisecondsOf(() =>
      bench.node.hypertext.searches.occurrences('Sennacherib', { limit: 100 }, showsAll),
    ),
  );
  return [
    { what: 'indexing 1,189 chapters', value: indexing, unit: 'ms' },
    {
      what: 'their index on disk',
      value: (await usual.bytesUnder('index/text/')) / 1e6,
      unit: 'MB',
    },
    { what: 'find refs, among 1,189 works', value: refs, unit: 'ms' },
    { what: 'find refs, among 11,890 works', value: refsInLarge, unit: 'ms' },
    { what: 'find one word, among 1,189 works', value: word, unit: 'ms' },
    { what: 'find one word, among 11,890 works', value: wordInLarge, unit: 'ms' },
  ];
}

async function largeWorks(bench: BenchNode, what: string, text: string): Promise<Figure[]> {
  const { searches, comparisons } = bench.node.hypertext;
  const id = bench.create(text);
  const indexing = await millisecondsOf(() => bench.indexed());
  const other = bench.create(text);
  await bench.edit(other, [[text.length / 2, 1, '#']]);
  await bench.indexed();
  const refs = await medianOf(3, () =>
    millisecondsOf(() => searches.references(id, PASSAGE_LENGTH_MIN, 1, showsAll)),
  );
  assert.equal((await comparisons.runs(id, other, RUNS)).items[0]?.length, text.length / 2);
  const compare = await medianOf(3, () => millisecondsOf(() => comparisons.runs(id, other, RUNS)));
  return [
    { what: `1 MiB of ${what}: indexing`, value: indexing, unit: 'ms' },
    { what: `1 MiB of ${what}: find refs, to a near copy`, value: refs, unit: 'ms' },
    { what: `1 MiB of ${what}: shared regions with it`, value: compare, unit: 'ms' },
  ];
}

/** The median for each of two subjects. */
async function inTurns<Subject>(
  [first, second]: readonly [Subject, Subject],
  rounds: number,
  sample: (subject: Subject) => Promise<number>,
): Promise<[number, number]> {
  const values: [number[], number[]] = [[], []];
  while (values[0].length < rounds) {
    values[0].push(await sample(first));
    values[1].push(await sample(second));
  }
  return [median(values[0]), median(values[1])];
}

function enciphered(text: string, shift: number): string {
  const first = 'a'.charCodeAt(0);
  return text.replace(/[a-z]/g, (letter) =>
    String.fromCharCode(first + ((letter.charCodeAt(0) - first + shift) % 26)),
  );
}
