import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { opsOf } from '../support/edits.js';
import { allShow, eventually, Host, Program, sameDigest } from '../support/processes.js';

it('nodes that are set up by the environment are measured, and log nothing while all is well', async () => {
  const [a, b] = await Host.many(2);
  const environmentOf = (host, peer) => ({
    ...{ XUDANU_ADDR: host.address, XUDANU_DATA_DIR: host.dataDir, XUDANU_INVITE: '' },
    ...{
      XUDANU_PEER: `${peer.address}, ${peer.url}`,
      XUDANU_NAME: 'a "b"\\',
      XUDANU_LOG_FORMAT: 'text',
    },
  });
  a.program = new Program(['run', '--log-format', 'json'], { env: environmentOf(a, b) });
  b.program = new Program(['run'], { env: environmentOf(b, a) });
  await allShow([a, b], { voters: 2, peers: 1 });
  const status = new Program(['federation', 'status'], { env: { XUDANU_DATA_DIR: a.dataDir } });
  expect(await status.exited).toBe(0);
  expect(b.program.stderr).toMatch(/^\d{4}-\d\d-\d\d [\d:]{8}Z info {2}serving node_id=\w{64} /m);
  expect(await a.metric('xudanu_conflicts')).toBe(0);
  const logged = a.program.logs.length;

  const client = await a.connect();
  const work_id = await client.create('on Monday');
  const base_version = await client.call('work_version', { work_id });
  for (const day of ['Friday', 'Sunday'])
    await client.call('work_merge_delta', { work_id, base_version, ops: opsOf([3, 6, day]) });
  await client.refusal('work_version', { work_id: 9 });
  await sameDigest([a, b]);
  const peer = `{node_id="${await b.id()}",name="a \\"b\\"\\\\"}`;
  const expected = {
    ...{ xudanu_conflicts: 1, xudanu_conflicted_works: 1, xudanu_can_decide: 1, xudanu_view: 0 },
    'xudanu_operations_total{op="work_merge_delta",outcome="ok"}': 2,
    'xudanu_operations_total{op="work_version",outcome="work_not_found"}': 1,
    xudanu_decisions_total: (await client.call('governance_status')).sequence,
    [`xudanu_peer_reachable${peer}`]: 1,
  };
  for (const [name, value] of Object.entries(expected))
    expect(await a.metric(name), name).toBe(value);
  expect(await a.metric('xudanu_flush_seconds_count')).toBeGreaterThanOrEqual(3);
  expect(await b.metric('xudanu_conflicts')).toBe(1);
  await eventually(async () => expect(await a.metric(`xudanu_peer_blocks_behind${peer}`)).toBe(0));
  expect(a.program.logs.slice(logged)).toEqual([]);

  await b.program.kill('SIGKILL');
  await client.call('work_archive', { work_id });
  await eventually(async () => expect(await a.metric('xudanu_can_decide')).toBe(0));
  expect([
    await a.metric(`xudanu_peer_blocks_behind${peer}`),
    await a.metric('xudanu_conflicts'),
  ]).toEqual([1, 0]);

  const manual = readFileSync('docs/operations.md', 'utf8');
  const names = (await (await fetch(`${a.url}/metrics`)).text()).matchAll(
    /^# TYPE (?:xudanu_)?(\w+)/gm,
  );
  expect(
    [...names].map(([, name]) => name).filter((name) => !manual.includes(`\`${name}`)),
  ).toEqual([]);
});

it('a bad value in the environment is named', async () => {
  const program = new Program(['run', '127.0.0.1:0'], { env: { XUDANU_PUBLIC: 'all' } });
  expect([await program.exited, program.stderr]).toEqual([
    1,
    expect.stringMatching(/XUDANU_PUBLIC.*none, read, write/),
  ]);
});
