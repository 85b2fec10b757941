import { expect } from 'vitest';

const of = (...tokens) => ({ endorsements: tokens.map((token) => [1000, token]) });

export default {
  async 'sponsors and endorses a work, with no revision'(serve) {
    const { client } = await serve();
    const work_id = await client.create('text');
    for (const club_id of [1003, 1000, 1003, 77])
      await client.call('work_sponsor', { work_id, club_id });
    await client.call('work_unsponsor', { work_id, club_id: 77 });
    await client.call('work_endorse', { work_id, ...of(9, 2, 9, 5) });
    await client.call('work_retract', { work_id, ...of(5, 6) });
    const mixed = {
      work_id,
      endorsements: [
        [1000, 1],
        [1001, 1],
      ],
    };
    expect(await client.refusal('work_endorse', mixed)).toBe('unauthorized');
    expect(await client.call('work_sponsors', { work_id })).toEqual([1000, 1003]);
    expect(await client.call('work_endorsements', { work_id })).toEqual(of(2, 9));
    expect(await client.call('work_revision_count', { work_id })).toBe(0);
    expect(await client.refusal('work_endorsements', { work_id: 9 })).toBe('not_found');
    expect(await client.refusal('work_sponsor', { work_id: 9, club_id: 1000 })).toBe(
      'work_not_found',
    );
  },

  async "adds to an edition's endorsements those of the works that equal it"(serve) {
    const { client } = await serve();
    for (const text of ['same', '']) {
      const edition_id = await client.call('edition_store', { edition: { text } });
      await client.call('edition_endorse', { edition_id, ...of(1, 7) });
      await client.call('edition_retract', { edition_id, ...of(7) });
      const works = [
        await client.create(text),
        await client.create(text),
        await client.create(`${text}!`),
      ];
      for (const [at, work_id] of works.entries())
        await client.call('work_endorse', { work_id, ...of(2 + at) });
      await client.call('work_archive', { work_id: works[1] });
      expect(await client.call('edition_endorsements', { edition_id })).toEqual(of(1));
      expect(await client.call('edition_visible_endorsements', { edition_id })).toEqual(of(1, 2));
      expect(await client.call('edition_total_endorsements', { edition_id })).toEqual(of(1, 2, 3));
      expect(await client.refusal('edition_endorse', { edition_id: works[0], ...of(1) })).toBe(
        'not_found',
      );
    }
  },
};
