import { expect } from 'vitest';

const whole = (work_context) => ({ kind: 'single', work_context, original_context: null });

export default {
  async 'makes, lists from both ends, updates and deletes links'(serve) {
    const { client } = await serve();
    const [origin, destination] = [await client.create('one'), await client.create('two')];
    const link_id = await client.call('link_create', { origin, destination });
    const link = {
      link_id,
      origin,
      destination,
      origin_ref: whole(origin),
      destination_ref: whole(destination),
    };
    expect(await client.call('link_get', { link_id })).toEqual(link);
    for (const work_id of [origin, destination]) {
      expect(await client.call('link_list_for_work', { work_id })).toEqual([link]);
    }

    const path_context = [
      { type: 'label', label_id: 3 },
      { type: 'text', text: 't' },
    ];
    const ref = { kind: 'multi', work_context: 7, original_context: 8, excerpt: 'é', path_context };
    await client.call('link_update', { link_id, destination_ref: ref });
    expect(await client.call('link_get', { link_id })).toEqual({ ...link, destination_ref: ref });

    const loop = await client.call('link_create', { origin, destination: origin });
    const [low, high] = [link_id, loop].sort((a, b) => a - b);
    const page = await client.request('link_list_for_work', { work_id: origin, limit: 1 });
    expect(page).toMatchObject({ truncated: true, value: [{ link_id: low }] });
    expect(await client.call('link_list_for_work', { work_id: origin, after: low })).toMatchObject([
      { link_id: high },
    ]);

    await client.call('link_delete', { link_id });
    expect(await client.call('link_list_for_work', { work_id: destination })).toEqual([]);
    expect(await client.call('link_list_for_work', { work_id: 9 })).toEqual([]);
    for (const op of ['link_get', 'link_update', 'link_delete']) {
      expect(await client.refusal(op, { link_id })).toBe('not_found');
    }
  },

  async 'follows a range, and says when its text is deleted'(serve) {
    const { client } = await serve();
    const origin = await client.create('😀 the marked words, and more');
    const version = await client.call('work_version', { work_id: origin });
    const ends = { origin, destination: origin };
    const link_id = await client.call('link_create', {
      ...ends,
      origin_ref: { start: 6, end: 18 },
    });
    const ref = async () => (await client.call('link_get', { link_id })).origin_ref;
    const then = {
      ...whole(origin),
      excerpt: 'marked words',
      revision: 0,
      version,
      original_start: 6,
      original_end: 18,
    };
    await client.revise(origin, 'Now 😀 the marked new words, and more');
    expect(await ref()).toEqual({ ...then, start: 10, end: 26, deleted: false });
    await client.revise(origin, 'Now 😀 and more');
    expect(await ref()).toMatchObject({ ...then, deleted: true });

    for (const range of [{ start: 3, end: 3 }, { start: 3, end: 99 }, { start: 3 }]) {
      expect(await client.refusal('link_create', { ...ends, destination_ref: range })).toBe(
        'invalid_argument',
      );
    }
    expect(await client.refusal('link_create', { origin, destination: link_id })).toBe(
      'work_not_found',
    );
    expect((await client.call('link_list_for_work', { work_id: origin })).length).toBe(1);
  },
};
