import { expect } from 'vitest';

const region = (...transitions) => ({ starts_inside: false, transitions });
const ascending = (...ids) => ids.sort((a, b) => a - b);
// 60 code points, in 61 bytes.
const PASSAGE = 'Content is identity: the same téxt in two works is one text.';

export default {
  async 'finds no records where there are none'(serve) {
    const { client } = await serve();
    const work_id = await client.create(PASSAGE);
    const none = { type: 'records', value: [] };
    expect(await client.request('work_find_records', { work_id })).toEqual(none);
    expect(await client.request('find_text_records', { text: PASSAGE })).toEqual(none);
    expect(await client.refusal('work_find_records', { work_id: 9 })).toBe('work_not_found');
  },

  async 'finds who shares a passage, and who had it first'(serve) {
    const { client } = await serve();
    const first = await client.create(`${PASSAGE}\nFirst`);
    const copy = await client.create(`😀${PASSAGE}`);
    const part = await client.create(`${PASSAGE.slice(0, 55)}!`);
    const archived = await client.create(PASSAGE);
    await client.call('work_archive', { work_id: archived });
    const refs = [
      { work_id: first, title: PASSAGE, shared_length: 60, first_work_id: first },
      { work_id: part, title: `${PASSAGE.slice(0, 55)}!`, shared_length: 55, first_work_id: copy },
    ];
    expect(await client.request('work_find_refs', { work_id: copy })).toEqual({
      type: 'refs',
      value: refs,
    });
    expect(await client.call('work_find_refs', { work_id: copy, min_length: 56 })).toEqual([
      refs[0],
    ]);
    expect(await client.request('work_find_refs', { work_id: copy, limit: 1 })).toMatchObject({
      truncated: true,
    });
    expect(await client.refusal('work_find_refs', { work_id: copy, min_length: 10_001 })).toBe(
      'invalid_argument',
    );
    expect(await client.refusal('work_find_refs', { work_id: 9 })).toBe('work_not_found');

    const found = await client.call('find_text_transcluders', { text: 'one text' });
    const hit = (work_id, start) => {
      const matches = [{ start, end: start + 8 }];
      return { work_id, owner: 1000, revision_count: 0, matches, first_work_id: first };
    };
    expect(found).toEqual([hit(first, 51), hit(copy, 52)].sort((a, b) => a.work_id - b.work_id));
    const page = { text: 'one text', after: found[0].work_id };
    expect(await client.call('find_text_transcluders', page)).toMatchObject([
      { work_id: found[1].work_id },
    ]);
    expect(await client.refusal('find_text_transcluders', { text: '' })).toBe('invalid_argument');

    const cost = (method) => client.call('edition_cost', { work_id: first, method });
    const bytes = { total_bytes: 67, unique_bytes: 6, shared_bytes: 61, share_count: 2 };
    expect(await cost()).toEqual({ ...bytes, billed_bytes: 67, method: 'totalshared' });
    expect(await cost('omit_shared')).toEqual({ ...bytes, billed_bytes: 6, method: 'omitshared' });
    // 6 of its own, a third of 56, and half of 5.
    expect(await cost('prorate_shared')).toEqual({
      ...bytes,
      billed_bytes: 27,
      method: 'prorateshared',
    });
  },

  async 'compares two works'(serve) {
    const { client } = await serve();
    const pair = {
      work_a: await client.create('ab😀cdefg-xy'),
      work_b: await client.create('cd+xy+cdefg'),
    };
    const run = (start_a, start_b, text) => ({
      ...{ work_id: pair.work_b, start_a, end_a: start_a + text.length },
      ...{ start_b, end_b: start_b + text.length, text, first_work_id: pair.work_a },
    });
    const runs = (options) => client.call('find_shared_regions', { ...pair, ...options });
    expect(await runs()).toEqual([run(3, 6, 'cdefg'), run(9, 3, 'xy')]);
    expect(await runs({ min_length: 3 })).toEqual([run(3, 6, 'cdefg')]);
    expect(await runs({ filter_text: 'y' })).toEqual([run(9, 3, 'xy')]);
    expect(await runs({ work_b: 9 })).toEqual([]);
    expect(await client.request('find_shared_regions', { ...pair, limit: 1 })).toMatchObject({
      truncated: true,
    });
    expect(await client.call('content_shared_region', pair)).toEqual({
      region: region(3, 8, 9, 11),
    });
    expect(await client.call('content_shared_region', { ...pair, min_length: 3 })).toEqual({
      region: region(3, 8),
    });

    const small = { work_a: await client.create('aab'), work_b: await client.create('baca') };
    const pairs = async (op) => (await client.call(op, small)).pairs.join(' ');
    expect(await pairs('content_map_shared_to')).toBe('0,1 0,3 1,1 1,3 2,0');
    expect(await pairs('content_map_shared_onto')).toBe('0,1 1,3 2,0');
  },

  async 'finds the transcluders of a range, directly and through elements'(serve) {
    const { client } = await serve();
    const holding = (element) => ({ edition: { entries: [[0, element]] } });
    const work_id = await client.create(`${PASSAGE} Short.`);
    const short = await client.create('Also Short.');
    const edition_id = await client.call('edition_store', { edition: { text: PASSAGE } });
    const holder = await client.call('work_create', holding({ Edition: { edition_id } }));
    const outer = await client.call('edition_store', holding({ Work: { work_id: holder } }));

    expect(await client.call('range_works', { work_id })).toEqual({
      work_ids: [work_id],
      region: region(0, 67),
    });
    expect(await client.call('range_works', { work_id, region: region(61) })).toEqual({
      work_ids: ascending(work_id, short),
      region: region(61, 67),
    });
    expect(await client.call('range_transcluders', { work_id, direct_only: true })).toMatchObject({
      edition_ids: [edition_id],
      work_ids: [work_id],
    });
    expect(await client.call('range_transcluders', { work_id })).toMatchObject({
      edition_ids: ascending(edition_id, outer),
      work_ids: ascending(work_id, holder),
    });
    const content = { content_be_id: edition_id };
    expect(new Set(await client.call('find_transcluders', content))).toEqual(
      new Set([
        { element_type: 'work', element_id: holder, is_direct: true },
        { element_type: 'edition', element_id: outer, is_direct: false },
      ]),
    );
    expect(await client.call('find_works_for_content', content)).toEqual([holder]);
    await client.revise(holder, 'no longer');
    expect(await client.call('find_transcluders', content)).toEqual([]);
  },

  async 'quotes a range, and remembers where from'(serve) {
    const { client, member } = await serve();
    const source_work_id = await client.create('Say it well.');
    const version = await client.call('work_version', { work_id: source_work_id });
    const work_id = await client.create('""');
    const quoting = { work_id, position: 1, source_work_id, start: 4, end: 11 };
    expect(await client.call('work_transclude', quoting)).toBe(1);
    await client.revise(source_work_id, 'Gone.');
    expect(await client.text(work_id)).toBe('"it well"');

    const source = {
      work_id: source_work_id,
      version,
      revision: 0,
      start: 4,
      end: 11,
      node_id: member.id,
      author: 1000,
    };
    const attribution = await client.call('work_attribution', { work_id });
    expect(attribution.map((stretch) => stretch.source)).toEqual([undefined, source, undefined]);
    const { bundles } = await client.call('edition_retrieve', { work_id, region: region(4) });
    expect(bundles.map((bundle) => bundle.source)).toEqual([{ ...source, start: 7 }, undefined]);
    expect(await client.call('find_works_for_content', { content_be_id: source_work_id })).toEqual([
      work_id,
    ]);
    const depthAt = async (position) =>
      (await client.call('transclusion_depth', { work_id, position })).depth;
    expect([await depthAt(0), await depthAt(1), await depthAt(9)]).toEqual([1, 2, 0]);

    const request_key = { client_id: 'c', counter: 1 };
    for (const fault of [{}, { end: 5, position: 10 }, { end: 5, request_key }]) {
      expect(await client.refusal('work_transclude', { ...quoting, ...fault })).toBe(
        'invalid_argument',
      );
    }
    const base_version = await client.call('work_version', { work_id });
    const keyed = { ...quoting, source_version: version, base_version, request_key };
    expect([
      await client.call('work_transclude', keyed),
      await client.call('work_transclude', keyed),
    ]).toEqual([2, 2]);
  },
};
