import { exec } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import {
  allShow,
  eventually,
  Host,
  MAIN,
  Program,
  sameDigest,
  xudanu,
} from '../support/processes.js';
import { approve, decisionsAt, primaryFirst, titlesAt } from './operators.js';

/** The last command that a node has printed for admitting another, whose id may be given. */
function printedCommand(program, id = '') {
  const isAdvice = ({ msg }) => msg.includes(`federation admit ${id}`) && !/decided/.test(msg);
  return eventually(
    () => /xudanu (federation admit .*)/.exec(program.logs.findLast(isAdvice).msg)[1],
  );
}

const inShell = (command) => promisify(exec)(`"${process.execPath}" "${MAIN}" ${command}`);

describe('four nodes that start at once and name each other', () => {
  it('become four voters, take a fifth by invite and a sixth by admit', async () => {
    const voters = await Host.mesh(4);
    await (await voters[0].connect()).create('from the first');
    const [fifth, sixth] = await Host.many(2);
    const token = (await voters[1].federation('invite')).stdout.trim();
    await fifth.start('--invite', token);
    await allShow([...voters, fifth], { members: 5, voters: 4 });

    await sixth.start('--invite', token, '--name', 'sixth');
    await (await sixth.connect()).create('while pending');
    const id = await sixth.id();
    const [own, asked] = await Promise.all(
      [sixth, voters[1]].map(({ program }) => printedCommand(program, id)),
    );
    expect(sixth.program.stderr).toContain('the invite has been used');
    expect(asked).toBe(`${own} --data-dir ${voters[1].dataDir}`);
    expect(await sixth.health()).toMatchObject({ role: 'pending', peers: 0 });
    expect([await titlesAt(sixth), await titlesAt(fifth)]).toEqual([
      ['while pending'],
      ['from the first'],
    ]);

    expect((await inShell(asked)).stdout).toMatch(/^done: admit/);
    const all = [...voters, fifth, sixth];
    await allShow(all, { members: 6, voters: 4, peers: 5 });
    await sameDigest(all);
    expect(await titlesAt(voters[3])).toEqual(['from the first', 'while pending']);
    const { stdout } = await xudanu('federation', 'status', '--url', fifth.url);
    expect(stdout).toMatch(/quorum +3 of 4; tolerates 1 offline and 1 lying/);
    expect(stdout).toMatch(/sixth +replica +yes/);
  });

  it('decide without their primary, stall without two, and finish when one returns', async () => {
    const [primary, second, third, fourth] = await primaryFirst(await Host.mesh(4));
    const [newcomer, another] = await Promise.all((await Host.many(2)).map((host) => host.init()));
    await primary.program.kill('SIGKILL');
    // A command gives up after 10 s. `npm run bench -- latency` gives the time that it takes.
    expect(await third.federation('admit', newcomer)).toMatchObject({ code: 0, stderr: '' });
    expect((await (await third.connect()).call('governance_status')).view).toBeGreaterThan(0);

    await second.program.kill('SIGKILL');
    const before = await decisionsAt(third);
    const stalled = await third.federation('admit', another);
    expect(stalled).toMatchObject({ code: 1, stdout: '' });
    expect(stalled.stderr).toMatch(
      /^error: no quorum: 2 of 4 .*missing: \w{12}, \w{12};.*1 lying.*\n$/,
    );
    await (await third.connect()).create('no quorum needed');
    await sameDigest([third, fourth]);
    expect(await titlesAt(fourth)).toEqual(['no quorum needed']);
    const { consensus } = JSON.parse((await fourth.federation('status', '--json')).stdout);
    expect(consensus).toMatchObject({ slot: before, can_decide: false, may_be_offline: 1 });

    await primary.start();
    await allShow([primary, third, fourth], { members: 6 });
  });

  it('need three to expel, promote or open, and then keep the expelled node out', async () => {
    const [a, b, c, x] = await Host.mesh(4);
    const replica = await Host.create();
    await replica.start('--invite', (await a.federation('invite')).stdout.trim());
    await allShow([a, b, c, x, replica], { members: 5, peers: 4 });
    const [idOfX, idOfReplica] = await Promise.all([x.id(), replica.id()]);
    const motions = [
      { type: 'set', policy: 'mode', value: 'open' },
      { type: 'expel', node_id: idOfX },
      { type: 'promote', node_id: idOfReplica },
    ];
    for (const motion of motions) expect(await approve([a, a], motion)).toBe('open');
    await allShow([a, b, c, x], { mode: 'closed', members: 5, voters: 4 });
    expect((await b.federation('set', 'mode', 'open')).stdout).toMatch(/2 of 3 approvals/);
    await approve([c], motions[0]);
    await allShow([a, b, c, x, replica], { mode: 'open' });
    expect(await approve([b], motions[1])).toBe('open');
    expect(await approve([b], motions[2])).toBe('open');

    // Only the replica is there for x's last write, and it is away for the expulsion.
    await Promise.all([a, b, c].map((host) => host.stop()));
    await (await x.connect()).create('last words');
    await sameDigest([x, replica]);
    await Promise.all([x, replica].map((host) => host.stop()));
    await Promise.all([a, b, c].map((host) => host.start()));
    await allShow([a, b, c], { peers: 2 });
    expect((await c.federation('expel', idOfX.slice(0, 8))).stdout).toMatch(/^done: expel/);
    await (await a.connect()).create('after the expulsion');
    expect(await titlesAt(a)).toEqual(['after the expulsion']);

    await replica.start();
    // Two of the three voters that remain had approved its promotion.
    await allShow([a, b, c, replica], { role: 'voter', members: 4, peers: 3 });
    await x.start(...[a, b, c].flatMap((host) => ['--peer', host.address]));
    await (await x.connect()).create('too late');
    await allShow([x], { role: 'expelled', peers: 0 });
    await eventually(() => expect(x.program.stderr).toContain('was expelled'));
    await sameDigest([a, b, c, replica]);
    expect(await titlesAt(b)).toEqual(['after the expulsion', 'last words']);
    expect(await titlesAt(x)).toEqual(['last words', 'too late']);
    await allShow([a, b, c, replica], { members: 4, peers: 3 });
  });
});

describe('two nodes', () => {
  it('go on after a change of key, and one recovers when the other is gone', async () => {
    const [a, b] = await Host.mesh(2);
    const keyOf = ({ dataDir }) => readFileSync(join(dataDir, 'node.key'), 'utf8');
    const [oldKey, oldId] = [keyOf(b), await b.id()];
    expect((await b.federation('rotate-key')).stdout).toMatch(/changed its key to/);
    await eventually(async () => expect(await b.id()).not.toBe(oldId));
    await allShow([a, b], { role: 'voter', members: 2, peers: 1 });
    expect([keyOf(b) === oldKey, b.program.stdout]).toEqual([false, `${b.url}\n`]);
    await (await b.connect()).create('under the new key');
    await sameDigest([a, b]);

    await b.program.kill('SIGKILL');
    const { federation_id } = await a.health();
    expect((await a.federation('recover')).stderr).toMatch(/in use by another xudanu process/);
    await a.stop();
    const recovered = JSON.parse((await a.federation('recover', '--json')).stdout);
    expect(recovered.predecessor).toBe(federation_id);
    await allShow([await a.start()], {
      federation_id: recovered.federation_id,
      role: 'voter',
      voters: 1,
    });
    expect((await a.federation('set', 'max-work-size', '1MB')).stdout).toBe(
      'done: set max-work-size 1000000\n',
    );
    expect(await titlesAt(a)).toEqual(['under the new key']);
    await a.stop();
    expect((await xudanu('verify', a.dataDir)).stdout).toMatch(/works 1, decisions 5\n/);
  });

  it('can federate from memory, by the command that is printed', async () => {
    const host = new Program(['run', '127.0.0.1:0']);
    const guest = await (await Host.create()).start('--peer', await host.url());
    await inShell(await printedCommand(host));
    await allShow([guest], { role: 'replica', peers: 1 });
    expect((await guest.federation('log')).stdout).toMatch(/\n1 .* passed: admit/);
    expect(await host.kill('SIGTERM')).toBe(0);
  });
});
