import { expect } from 'vitest';

const region = (...transitions) => ({ starts_inside: false, transitions });
const char = (text) => ({ Text: { text } });
const entriesOf = (elements) => elements.map((element, position) => [position, element]);

const HASH = 0xfedc_ba98_7654_3211n;
const EVERY_KIND = [
  { Data: { bytes: [0, 255] } },
  char('😀'),
  char('several'),
  { Edition: { edition_id: 2 ** 52 } },
  { Label: { label_id: 7, inner: { Label: { label_id: 8, inner: char('x') } } } },
  { PlaceHolder: { id: 3 } },
  { IDHolder: { id: 4 } },
  { Work: { work_id: 5 } },
  { Blob: { content_hash: HASH, mime_type: 'image/png', byte_size: 9, width: 2, height: null } },
  {
    Overlay: {
      overlay: {
        base_hash: 1n,
        operations: ['Grayscale', { Brightness: -5 }],
        mime_type: 'image/png',
      },
    },
  },
];

export default {
  async 'keeps every kind of element, and holes, in works and stored editions'(serve) {
    const { client } = await serve();
    const entries = [...entriesOf(EVERY_KIND), [5000, char('z')]];
    const work_id = await client.call('work_create', {
      edition: { entries: entries.toReversed() },
    });
    const be_id = await client.call('edition_store', { edition: { entries } });
    const read = await client.call('work_get_edition', { work_id });
    expect(read.entries).toMatchObject(entries);
    expect(read.entries[8][1].Blob.content_hash_hex).toBe('fedcba9876543211');
    expect(await client.call('edition_get', { be_id })).toEqual(read);
    expect(await client.call('edition_get', { be_id: work_id })).toEqual(read);
    expect(await client.request('edition_get', { be_id: 9 })).toEqual({ type: 'void' });
    expect(await client.call('edition_store', { edition: { entries } })).not.toBe(be_id);
    expect(await client.call('server_stats')).toMatchObject({ work_count: 1, edition_count: 2 });

    const elementOf = (id) => client.call('server_get_by_be_id', { be_id: id });
    expect(await elementOf(work_id)).toEqual({ Work: { work_id } });
    expect(await elementOf(be_id)).toEqual({ Edition: { edition_id: be_id } });
    expect(await elementOf(9)).toBeNull();
    expect(await client.refusal('work_grab', { work_id: be_id })).toBe('work_not_found');

    for (const [position, element] of entries) {
      expect(await client.call('positions_of', { work_id, element })).toEqual({
        region: region(position, position + 1),
      });
    }
  },

  async 'joins texts that fill every position, and refuses positions that cannot be'(serve) {
    const { client } = await serve();
    const create = (entries) => client.call('work_create', { edition: { entries } });
    expect(await client.text(await create(entriesOf([char('Hello '), char('you')])))).toBe(
      'Hello you',
    );
    expect(await client.call('work_get_edition', { work_id: await create([]) })).toMatchObject({
      type: 'empty',
    });
    for (const positions of [[-1], [2 ** 20], [3, 3]]) {
      await expect(create(positions.map((at) => [at, char('a')]))).rejects.toThrow(
        /^invalid_argument: position/,
      );
    }
    expect((await client.call('work_list')).length).toBe(2);
  },

  async 'edits around elements, rebinds one, and finds labels'(serve) {
    const { client } = await serve();
    const { label_id } = await client.call('label_create');
    expect((await client.call('label_create')).label_id).not.toBe(label_id);
    const labelled = { Label: { label_id, inner: char('b') } };
    const work_id = await client.call('work_create', {
      edition: { entries: entriesOf([char('a'), labelled]) },
    });
    const rebind = { work_id, position: 1, new_edition: { entries: [[1, EVERY_KIND[0]]] } };
    expect(await client.refusal('edition_rebind', rebind)).toBe('not_grabbed');
    await client.call('work_grab', { work_id });
    await client.call('work_revise_delta', {
      work_id,
      base_revision: 0,
      ops: [{ type: 'insert', text: '>' }],
    });
    expect(await client.call('label_get_positions', { work_id, label_id })).toEqual({
      label_id,
      positions: region(2, 3),
    });
    const rebound = await client.call('edition_rebind', rebind);
    expect(rebound.entries).toEqual(entriesOf([char('>'), EVERY_KIND[0], labelled]));
    for (const position of [0, 3, -1]) {
      expect(await client.refusal('edition_rebind', { ...rebind, position })).toBe(
        'invalid_argument',
      );
    }

    await client.call('work_save_and_release', {
      work_id,
      edition: { entries: entriesOf([labelled]) },
    });
    expect(await client.call('work_is_grabbed', { work_id })).toBe(false);
    expect(await client.call('work_attribution', { work_id })).toMatchObject([
      { end: 1, revision: 0 },
    ]);
    expect(await client.call('work_fetch_revision', { work_id, number: 2 })).toEqual(rebound);
    expect(await client.call('work_list_by_owner', { owner: 1000 })).toMatchObject([
      { work_id, revision_count: 3 },
    ]);
    expect(await client.call('work_list_by_owner', { owner: 1001 })).toEqual([]);
  },

  async 'gives a region as bundles'(serve) {
    const { client } = await serve();
    const holders = [1, 2].map((id) => ({ PlaceHolder: { id } }));
    const entries = [
      ...entriesOf([char('a'), char('b'), ...holders, char('c'), char('c')]),
      [8, char('c')],
    ];
    const work_id = await client.call('work_create', { edition: { entries } });
    const bundles = [
      { type: 'array', region: region(0, 2), elements: [char('a'), char('b')] },
      { type: 'place_holder', region: region(2, 4) },
      { type: 'element', region: region(4, 6), element: char('c') },
      { type: 'element', region: region(8, 9), element: char('c') },
    ];
    const flags = { separate_owners: true };
    expect(await client.call('edition_retrieve', { work_id, flags })).toEqual({ bundles });
    const outside = { starts_inside: true, transitions: [2, 8] };
    expect(await client.call('ordered_bundles', { work_id, region: outside })).toEqual({
      bundles: [bundles[0], bundles[3]],
    });
    expect(await client.refusal('edition_retrieve', { work_id, region: region(4, 2) })).toBe(
      'invalid_argument',
    );

    const long = await client.create(`${'ab'.repeat(512)}${'c'.repeat(1024)}de`);
    const cut = (await client.call('edition_retrieve', { work_id: long })).bundles;
    expect(cut.map(({ type, region }) => [type, ...region.transitions])).toEqual([
      ['array', 0, 1024],
      ['element', 1024, 2048],
      ['array', 2048, 2050],
    ]);
    const huge = { work_id: await client.create('a'.repeat(100_001)) };
    expect(await client.request('edition_retrieve', huge)).toMatchObject({
      truncated: true,
      value: { bundles: [{ region: region(0, 100_000) }] },
    });
  },

  async 'tells of what fills a work and its placeholders'(serve) {
    const { client } = await serve();
    const holders = [41, 42].map((id) => ({ PlaceHolder: { id } }));
    const work_id = await client.call('work_create', {
      edition: { entries: entriesOf([char('a'), ...holders]) },
    });
    const [onWork, onHolder] = [
      await client.subscribe('fill', work_id),
      await client.subscribe('fill', 42),
    ];
    await client.call('work_grab', { work_id });
    for (const position of [1, 2]) {
      await client.call('edition_rebind', { work_id, position, new_edition: { text: 'abc' } });
    }
    await client.call('work_revise', { work_id, edition: 'empty' });
    const heard = (id) =>
      client.events.filter((frame) => frame.id === id).map(({ event }) => event);
    const filled = (element_be_id) => ({ type: 'element_filled', payload: { element_be_id } });
    expect(heard(onWork)).toEqual([
      { type: 'range_filled', payload: { edition_be_id: work_id, region: region(1, 2) } },
      filled(41),
      { type: 'range_filled', payload: { edition_be_id: work_id, region: region(2, 3) } },
      filled(42),
      { type: 'done', payload: { operation_id: 2 } },
    ]);
    expect(heard(onHolder)).toEqual([filled(42)]);
  },
};
