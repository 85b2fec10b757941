import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Client } from '../support/client.js';
import { scratchFolder } from '../support/folders.js';
import {
  allShow,
  eventually,
  MAIN,
  peerCounts,
  Program,
  sameDigest,
  xudanu,
} from '../support/processes.js';
import { cut, type Machine, makeMachines } from './routed-network.js';

const DECISION = 'passed: set max-blob-size';

class Site {
  readonly dataDir = join(scratchFolder(), 'data');
  readonly url: string;
  readonly program: Program;
  private readonly command: string[];

  constructor({ namespace, ip }: Machine, peers: readonly Machine[]) {
    this.url = `http://${ip}:8080`;
    const flags = ['--public', 'write', ...peers.flatMap((peer) => ['--peer', peer.ip])];
    this.command = ['ip', 'netns', 'exec', namespace, process.execPath, MAIN];
    this.program = new Program(['run', '0.0.0.0:8080', this.dataDir, ...flags], {
      command: this.command,
    });
  }

  /** Runs a `federation` command on the node's machine, and gives what it prints. */
  async federation(...args: string[]): Promise<string> {
    const { command, dataDir } = this;
    const program = new Program(['federation', ...args, '--data-dir', dataDir], { command });
    expect(await program.exited, program.stderr).toBe(0);
    return program.stdout;
  }

  async health(): Promise<unknown> {
    return (await fetch(`${this.url}/health`)).json();
  }
}

it('four nodes on four addresses federate, work on through cut links, and heal', async () => {
  const machines = makeMachines(4);
  const sites = machines.map((machine) => new Site(machine, machines));
  await Promise.all(sites.map((site) => site.program.url()));
  await allShow(sites, { role: 'voter', voters: 4, peers: 3 });
  const [inland, island] = await Promise.all([0, 3].map((at) => Client.connect(sites[at].url)));
  const id = await inland.create('We meet on Monday in room 4.');
  await sameDigest(sites);

  // With one link cut, the other two nodes relay.
  const mendFirst = cut(machines[3], [machines[0]]);
  await peerCounts(sites, [2, 3, 3, 2]);
  const relayed = await inland.create('By another road.');
  await eventually(async () => expect(await island.text(relayed)).toBe('By another road.'));

  // With all of one node's links cut, both sides write, and the three decide.
  const mendRest = cut(machines[3], [machines[1], machines[2]]);
  await inland.revise(id, 'We meet on Friday in room 4.');
  await island.revise(id, 'We meet on Monday in room 7.');
  await peerCounts(sites, [2, 2, 2, 0]);
  for (const site of sites.slice(0, 3)) await site.federation('set', 'max-blob-size', '1234567');
  expect(await sites[0].federation('log')).toContain(DECISION);
  expect(await sites[3].federation('log')).not.toContain(DECISION);
  expect(await inland.text(id)).toBe('We meet on Friday in room 4.');
  expect(await island.text(id)).toBe('We meet on Monday in room 7.');

  mendFirst();
  mendRest();
  await allShow(sites, { role: 'voter', voters: 4, peers: 3 });
  await sameDigest(sites);
  for (const client of [inland, island]) {
    expect(await client.text(id)).toBe('We meet on Friday in room 7.');
  }
  await eventually(async () => expect(await sites[3].federation('log')).toContain(DECISION));
  for (const { program, dataDir } of sites) {
    expect(await program.kill('SIGTERM')).toBe(0);
    expect(await xudanu('verify', dataDir)).toMatchObject({ code: 0, stderr: '' });
  }
});
