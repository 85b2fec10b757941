import { expect } from 'vitest';
import { TOKEN } from '../served.js';

const PASSAGE = 'A recorder watches a passage, and notes each work that comes to share it.';
const work = (work_id) => ({ Work: { work_id } });

async function operator(serve) {
  const { client, connect } = await serve();
  const credential = { Password: [...Buffer.from(TOKEN)] };
  await client.call('session_authenticate', { club_id: 1001, credential });
  const create = async (query) => (await client.call('admin_recorder_create', query)).recorder_id;
  const record = async (recorder_id, element, seen = {}) =>
    (await client.call('admin_recorder_record', { recorder_id, element, ...seen })).recorded;
  return { client, connect, create, record };
}

export default {
  async 'records what it is given once, if its filters let it through'(serve) {
    const { client, create, record } = await operator(serve);
    const [plain, sponsored, endorsed] = [
      await client.create(''),
      await client.create(''),
      await client.create(''),
    ];
    await client.call('work_sponsor', { work_id: sponsored, club_id: 1003 });
    await client.call('work_endorse', { work_id: endorsed, endorsements: [[1001, 5]] });
    const taken = async (query, seen) => {
      const id = await create({ kind: 'works', ...query });
      return Promise.all([plain, sponsored, endorsed].map((each) => record(id, work(each), seen)));
    };
    const region = { starts_inside: false, transitions: [0, 10] };
    expect(await taken({ region }, { position: 9, is_direct: false })).toEqual([true, true, true]);
    expect(await taken({ region }, { position: 10 })).toEqual([false, false, false]);
    expect(await taken({ direct_only: true }, { is_direct: false })).toEqual([false, false, false]);
    expect(await taken({ endorsement_filter: [plain] })).toEqual([true, false, false]);
    expect(await taken({ authority_clubs: [1003] })).toEqual([false, true, false]);
    expect(await taken({ endorsements: [[1001, 5]] })).toEqual([false, false, true]);
    expect(await taken({ kind: 'anything' })).toEqual([false, false, false]);

    expect(await record(1, { Label: { label_id: 1, inner: work(plain) } })).toBe(false);
    expect(await record(99, work(plain))).toBe(false);
    expect(await record(7, { Edition: { edition_id: 5 } }, { source_work_id: plain })).toBe(true);
    const timestamp = Date.UTC(2026, 0, 1) / 1000;
    expect(await client.call('admin_recorder_results', { recorder_id: 7 })).toEqual([
      {
        number: 1,
        element: { Edition: { edition_id: 5 } },
        source_work_id: plain,
        source_edition_id: null,
        is_direct: true,
        timestamp,
      },
    ]);
    const page = await client.request('admin_recorder_results', {
      recorder_id: 1,
      after: 1,
      limit: 1,
    });
    expect(page).toMatchObject({
      truncated: true,
      value: [{ number: 2, element: work(sponsored) }],
    });
    expect((await client.call('admin_recorder_get', { recorder_id: 1 })).recorder).toMatchObject({
      ...{ id: 1, kind: 'works', direct_only: false, result_count: 3, is_extinct: false },
      ...{ reference_count: 1, created_at: timestamp, region },
    });
  },

  async 'counts references, becomes extinct, and is purged'(serve) {
    const { client, create, record } = await operator(serve);
    const [first, second] = [
      await create({ kind: 'works' }),
      await create({ kind: 'works' }),
      await create({ kind: 'works' }),
    ];
    const on = (op, recorder_id) => client.call(`admin_recorder_${op}`, { recorder_id });
    await record(first, work(1));
    expect([await on('add_reference', first), await on('remove_reference', first)]).toEqual([2, 1]);
    expect(await on('remove_reference', first)).toBe(0);
    await on('extinguish', second);
    expect(await record(first, work(2))).toBe(false);
    await expect(on('add_reference', first)).rejects.toThrow('invalid_argument');
    const origin = await client.create('');
    await client.call('link_create', { origin, destination: origin });
    await client.call('blob_upload', { data: 'aGk=', mime_type: 'text/plain' });
    const health = await client.call('admin_server_health');
    expect(health).toMatchObject({
      active_recorders: 1,
      total_recorded: 1,
      blob_count: 1,
      link_count: 1,
    });
    expect((await client.call('admin_server_health')).operation_count).toBe(
      health.operation_count + 1,
    );

    expect(await client.call('admin_recorder_purge')).toBe(2);
    expect((await client.call('admin_recorder_list')).recorders).toMatchObject([{ id: 3 }]);
    expect(await on('get', first)).toEqual({ recorder: null });
    await expect(on('results', first)).rejects.toThrow('not_found');
    expect(await create({ kind: 'works' })).toBe(4);
  },

  async 'records by itself, and tells the operator alone'(serve) {
    const { client, connect, create } = await operator(serve);
    const work_id = await client.create(PASSAGE);
    const recorder_id = await create({ kind: 'works', work_id });
    await client.subscribe('recorder', recorder_id);
    const other = await connect();
    await expect(other.subscribe('recorder', recorder_id)).rejects.toThrow('admin_required');
    const sharer = await other.create(`${PASSAGE} Again.`);
    const [result, ...more] = await client.call('admin_recorder_results', { recorder_id });
    expect([result, more]).toMatchObject([{ element: work(sharer), source_work_id: work_id }, []]);
    expect(client.events.map(({ event }) => event)).toEqual([
      { type: 'result_recorded', payload: { recorder_id, result } },
    ]);

    expect(await client.refusal('admin_recorder_create', { kind: 'works', work_id: 9 })).toBe(
      'work_not_found',
    );
    const beyond = { kind: 'works', work_id, region: { starts_inside: false, transitions: [500] } };
    expect(await client.refusal('admin_recorder_create', beyond)).toBe('invalid_argument');
  },
};
