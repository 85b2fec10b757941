import { describe, expect, it } from 'vitest';
import { draftEdit } from '../../src/content/drafting.js';
import { HOLE, spellingOf, STAND_IN, textElement } from '../../src/content/element.js';
import { editionOfEntries, entriesIn } from '../../src/content/entries.js';
import { serve } from '../gateway/served.js';
import { Cluster, expectConverged, showsAll } from '../support/cluster.js';
import { eachSeed } from '../support/seeded.js';
import { IS_LONG } from '../support/size.js';
import { WorkCopy } from '../support/work-copy.js';

const held = (id) => ({ labels: [], inner: { IDHolder: { id } } });
const editionWith = (id) =>
  editionOfEntries([
    [0, textElement('a')],
    [1, textElement(' ')],
    [2, held(id)],
  ]);

function revise(member, id, edition) {
  member.node.grabs.grab(member.subject(id), 1);
  member.node.editor.revise(1, id, edition);
  member.node.grabs.releaseAll(1);
}

describe('elements', () => {
  it('read back as they were given, at every revision and after a restart', () =>
    eachSeed(10, async (dice) => {
      const cluster = new Cluster();
      let a = await cluster.start('a');
      const random = () =>
        dice.pick([
          held(dice.below(3)),
          ...['a', ' ', '😀', STAND_IN, '\u{40000}'].map(textElement),
        ]);
      const revisions = Array.from({ length: 12 }, () =>
        Array.from({ length: 15 }, (_, position) => [position, random()]).filter(() =>
          dice.chance(0.7),
        ),
      );
      const id = a.node.editor.create(1, editionOfEntries(revisions[0]));
      for (const entries of revisions.slice(1)) revise(a, id, editionOfEntries(entries));
      a = await cluster.restart(a);
      revisions.forEach((entries, revision) => {
        expect([...entriesIn(a.node.reader.editionAtRevision(id, revision))]).toEqual(entries);
      });
    }));

  it.each([
    [2, 1],
    [1, 0],
  ])('put at one place concurrently, as 1 and %i, make %i conflicts', async (other, count) => {
    const cluster = new Cluster();
    const [a, b] = await cluster.mesh('a', 'b');
    const id = a.node.editor.create(1, editionWith(0));
    await cluster.run();
    cluster.hub.cut('a', 'b');
    revise(a, id, editionWith(1));
    revise(b, id, editionWith(other));
    cluster.hub.heal('a', 'b');
    await cluster.run(60_000);
    await expectConverged([a, b]);
    const conflicts = a.node.reader.conflicts(id, 0, Infinity, showsAll);
    expect(conflicts.length).toBe(count);
    for (const { id: conflictId, alternatives } of conflicts) {
      a.node.editor.resolve(1, id, { conflictId, text: STAND_IN, alternative: 1 });
      expect(a.node.reader.edition(id).elements[0].spelling).toBe(
        alternatives[1].elements[0].spelling,
      );
      expect(alternatives[0].elements).not.toEqual(alternatives[1].elements);
    }
    expect(a.text(id)).toBe(`a ${STAND_IN}`);
  });

  const spelling = spellingOf(held(1));
  it.each([
    ['on a letter', [{ offset: 0, length: 1, spelling }]],
    ['past the insert', [{ offset: 2, length: 2, spelling: HOLE }]],
    ['twice on one position', Array(2).fill({ offset: 1, length: 1, spelling })],
    ['on two positions', [{ offset: 1, length: 2, spelling }]],
    ['in another spelling', [{ offset: 1, length: 1, spelling: ` ${spelling}` }]],
    ['of no known kind', [{ offset: 1, length: 1, spelling: '{"labels":[],"inner":{"Odd":{}}}' }]],
  ])('make a change invalid if one is %s', (_, elements) => {
    const copy = new WorkCopy(WorkCopy.creation(''));
    const changeWith = (given) => {
      const splice = { start: 0, deleted: 0, inserted: `a${STAND_IN}${STAND_IN}`, elements: given };
      return copy.assert({ writer: 2, counter: 1 }, draftEdit(copy.view(), [splice]));
    };
    expect(copy.take(changeWith(elements))).toBe(false);
    expect(copy.take(changeWith([{ offset: 1, length: 1, spelling }]))).toBe(true);
  });

  it("are taken in the guide's spellings, and from a client that has rounded a hash", async () => {
    const { client } = await serve();
    const blob = { content_hash: 0xfedc_ba98_7654_3000, content_hash_hex: 'fedcba9876543211' };
    const overlay = { base_hash: 'ff', operations: [{ Grayscale: true }], mime_type: 'image/png' };
    const value = [
      [0, { Blob: { ...blob, mime_type: 'image/png', byte_size: 1 } }],
      [1, { Overlay: { overlay } }],
    ];
    const work_id = await client.call('work_create', { edition: { type: 'entries', value } });
    const read = await client.call('work_get_edition', { work_id });
    expect(read.value).toEqual(read.entries);
    expect(read.entries.map(([, element]) => element)).toMatchObject([
      { Blob: { content_hash_hex: blob.content_hash_hex, width: null } },
      { Overlay: { overlay: { base_hash: 255, operations: ['Grayscale'] } } },
    ]);
    const { bundles } = await client.call('edition_retrieve', {
      work_id,
      region: { start: 1, end: 100 },
    });
    expect(bundles).toMatchObject([{ region: { starts_inside: false, transitions: [1, 2] } }]);
    const link_id = await client.call('link_create', {
      origin: work_id,
      destination: work_id,
      dest_ref: { start: 0, end: 1 },
    });
    expect((await client.call('link_get', { link_id })).destination_ref.end).toBe(1);

    let deep = { Text: { text: 'a' } };
    for (let depth = 0; depth < 17; depth++) deep = { Label: { label_id: 1, inner: deep } };
    for (const element of [
      deep,
      'a',
      { Odd: {} },
      { Text: { text: '\ud800' } },
      { Data: { bytes: [256] } },
    ]) {
      expect(await client.refusal('edition_store', { edition: { entries: [[0, element]] } })).toBe(
        'protocol_error',
      );
    }
    expect((await client.call('server_stats')).edition_count).toBe(0);
  });
});

describe('a work with elements', () => {
  it('is read as its text, and says so, when it has too many entries', async () => {
    const { client } = await serve();
    const edition = { entries: [[0, { PlaceHolder: { id: 1 } }]] };
    const work_id = await client.call('work_create', { edition });
    const base_version = await client.call('work_version', { work_id });
    const text = 'a'.repeat(262_144);
    await client.call('work_merge_delta', {
      work_id,
      base_version,
      ops: [{ type: 'insert', text }],
    });
    const { truncated, value } = await client.request('work_get_edition', { work_id });
    expect([truncated, value.text === text + STAND_IN]).toEqual([true, true]);
  });

  it('has no placeholder filled by moving it, and no element indexed again for a keystroke', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const holder = { labels: [], inner: { PlaceHolder: { id: 9 } } };
    const editionOf = (...items) =>
      editionOfEntries(
        items
          .flatMap((item) => (item === holder ? item : [...item].map(textElement)))
          .map((each, at) => [at, each]),
      );
    const id = a.node.editor.create(1, editionOf(holder, ' stays as it is '));
    const events = [];
    a.node.hypertext.fills.subscribe(id, ({ type }) => events.push(type));
    revise(a, id, editionOf('new stays as it is ', holder));
    await cluster.run();
    expect(events).toEqual(['range']);
    a.store.readKeys = [];
    a.patch(id, [0, 0, '!']);
    await cluster.run();
    expect(a.store.readKeys.filter((key) => key.startsWith('index/text/held/'))).toEqual([]);
    expect((await a.verify()).problems).toEqual([]);
  });
});

describe('a quotation', () => {
  const sourcesIn = async (member, id) => {
    const { items } = await member.node.hypertext.editions.attribution(id, 0, Infinity, showsAll);
    return items.map(({ start, end, source }) => {
      return [member.text(id).slice(start, end), source?.id, source?.node, source?.depth];
    });
  };

  it.runIf(IS_LONG)(
    'is followed only so far where each quotes all the last, and says so',
    async () => {
      const a = await new Cluster().start('a');
      const id = a.create('x');
      for (let end = 1; end < 2 ** 17; end *= 2) {
        a.node.editor.quote(1, id, { sourceId: id, range: { start: 0, end }, position: end });
      }
      const { editions } = a.node.hypertext;
      expect((await editions.attribution(id, 0, Infinity, showsAll)).isCut).toBe(true);
      expect(await editions.depthAt(id, 2 ** 17 - 1, showsAll)).toBe(18);
    },
  );

  it('names whoever wrote each part, through a quotation of a quotation and later edits', async () => {
    const cluster = new Cluster();
    const [a, b, c] = await cluster.mesh('a', 'b', 'c');
    const first = a.create('by a');
    await cluster.run();
    const second = b.create(', by b');
    b.node.editor.quote(1, second, { sourceId: first, range: { start: 0, end: 4 }, position: 0 });
    await cluster.run();
    const third = c.create('');
    c.node.editor.quote(1, third, { sourceId: second, range: { start: 0, end: 10 }, position: 0 });
    c.patch(third, [7, 1, '!']);
    await cluster.run();
    for (const member of [a, b, c]) {
      expect(await sourcesIn(member, third)).toEqual([
        ['by a', second, a.id, 2],
        [', b', second, b.id, 1],
        ['!', undefined, undefined, undefined],
        [' b', second, b.id, 1],
      ]);
    }
  });

  it('has no source unless the source says so', async () => {
    const a = await new Cluster().start('a');
    const [source, id] = [a.create('what was said'), a.create('')];
    a.node.editor.quote(1, id, { sourceId: source, range: { start: 0, end: 4 }, position: 0 });
    const stored = a.node.reader.open(id);
    const [{ note }] = stored.work.view().quotes();
    const lies = [note, { ...note, start: 11 }, { ...note, subject: '0'.repeat(64) }];
    for (const quote of lies) {
      const splices = [{ start: 0, deleted: 0, inserted: 'lies', quote }];
      a.node.editor.edit(1, stored, stored.work.view(), { splices, reach: 0 });
    }
    expect((await sourcesIn(a, id)).map(([text, from]) => [text, from])).toEqual([
      ...Array(3).fill(['lies', undefined]),
      ['what', source],
    ]);
  });
});
