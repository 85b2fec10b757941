import { expect, it } from 'vitest';
import { allShow, Host, sameDigest, xudanu } from '../support/processes.js';
import { sized } from '../support/size.js';
import { approve, decisionsAt, primaryFirst, titlesAt } from './operators.js';

const SIZE = sized(4, 7);
const majorityOf = (voters) => voters.slice(0, Math.floor(voters.length / 2) + 1);

async function restart(host, voters) {
  await host.program.kill('SIGKILL');
  await host.start();
  await allShow(voters, { role: 'voter', voters: voters.length, peers: voters.length - 1 });
}

it(`a federation grows from 1 to ${SIZE} voters and shrinks to 1, with a restart at each size`, async () => {
  const hosts = await Host.many(SIZE);
  const founder = await hosts[0].start();
  let voters = [founder];
  for (const host of hosts.slice(1)) {
    await restart(voters[Math.floor(voters.length / 3)], voters);
    const { token } = await (await voters.at(-1).operator()).call('federation_invite');
    await host.start('--invite', token);
    await (await host.connect()).create(`from node ${voters.length}`);
    await allShow([...voters, host], { members: voters.length + 1, voters: voters.length });
    await approve(majorityOf(voters), { type: 'promote', node_id: await host.id() });
    voters = [...voters, host];
    await allShow(voters, { role: 'voter', voters: voters.length });
  }
  await sameDigest(voters);

  const without = (host) => voters.filter((voter) => voter !== host);
  // The founder dies and is expelled. After it, sitting primaries leave, or are demoted first.
  const node_id = await founder.id();
  await founder.program.kill('SIGKILL');
  await approve(without(founder).slice(0, majorityOf(voters).length), { type: 'expel', node_id });
  voters = without(founder);
  while (voters.length > 1) {
    await restart(voters.at(-1), voters);
    const [primary] = await primaryFirst(voters);
    if (voters.length % 2 === 1) {
      await approve(majorityOf(voters), { type: 'demote', node_id: await primary.id() });
      await allShow([primary], { role: 'replica' });
    }
    await (await primary.operator()).call('membership_leave');
    voters = without(primary);
    await allShow(voters, { members: voters.length, voters: voters.length });
    await primary.stop();
  }

  const [last] = voters;
  await restart(last, voters);
  expect(await approve([last], { type: 'set', policy: 'mode', value: 'open' })).toBe('done');
  expect(await titlesAt(last)).toHaveLength(SIZE - 1);
  const decisions = await decisionsAt(last);
  await last.stop();
  const { stdout } = await xudanu('verify', last.dataDir, '--json');
  expect(JSON.parse(stdout)).toMatchObject({ ok: true, decisions });
});
