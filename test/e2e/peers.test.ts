import { createServer } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { nameChange } from '../../src/ledger/change.js';
import { CHANGE_BYTES_MAX, LINK_LIMITS } from '../../src/runtime/limits.js';
import { parsePeer } from '../../transport/address.js';
import { Libp2pNetwork } from '../../transport/libp2p-network.js';
import { Dice } from '../support/dice.js';
import { Forger, packOf } from '../support/forger.js';
import {
  eventually,
  freePort,
  Host,
  peerCounts,
  Program,
  sameDigest,
} from '../support/processes.js';
import { ScriptedPeer } from '../support/scripted-peer.js';
import { IS_LONG } from '../support/size.js';

const OPEN = ['--federation-mode', 'open'];

describe('--peer', () => {
  it('takes a gateway or a multiaddr, in every form', async () => {
    const hub = await (await Host.create()).start(...OPEN);
    const id = await (await hub.connect()).create('from the hub');
    const multiaddrs = await hub.multiaddrs();
    expect(multiaddrs.map((at) => at.replace(/^.*tcp\/\d+|\/p2p.*/g, ''))).toEqual([
      '',
      '/ws',
      '/ws/http-path/federation',
    ]);
    const forms = [
      hub.address,
      `localhost:${hub.port}`,
      `${hub.url}/`,
      `ws://${hub.address}/federation`,
    ];
    const all = [...forms, ...multiaddrs, multiaddrs[0].replace(/\/p2p.*/, '')];
    for (const form of all.filter((_, at) => IS_LONG || at % 4 === 1)) {
      const spoke = await (await Host.create()).start('--peer', form);
      await sameDigest([hub, spoke]);
      expect(await (await spoke.connect()).text(id), form).toBe('from the hub');
      await spoke.stop();
    }
  });

  it.runIf(IS_LONG)('pins the first identity, and says how to accept another', async () => {
    const [a, b] = await Host.many(2);
    await Promise.all([a.start('--peer', b.address), b.start()]);
    await eventually(() => expect(a.program.stderr).toContain('federation admit'));
    await b.stop();
    const other = new Program(['run', b.address, ...OPEN]);
    await other.url();
    const warning = await eventually(
      () => a.program.logs.find((log) => /pinned/.test(log.msg)).msg,
    );
    await peerCounts([a, b], [0, 0]);

    const { addresses } = other.logs.find((log) => log.msg === 'serving');
    const flag = /--peer (\S+)<its peer id>/.exec(warning)[1] + addresses[0].split('/').at(-1);
    await a.stop();
    await a.start('--peer', flag);
    await peerCounts([a, b], [1, 1]);
  });
});

describe('an open federation', () => {
  it("learns its members' addresses, and goes on without the node that they named", async () => {
    const [hub, a, b] = await Host.many(3);
    await hub.start(...OPEN);
    await Promise.all([a, b].map((host) => host.start('--peer', hub.address, ...OPEN)));
    await peerCounts([hub, a, b], [2, 2, 2]);
    await hub.stop();
    const id = await (await a.connect()).create('no hub needed');
    await sameDigest([a, b]);
    expect(await (await b.connect()).text(id)).toBe('no hub needed');
    expect(await b.health()).toMatchObject({ mode: 'open', members: 3, peers: 1 });
  });
});

describe("libp2p's ports", () => {
  it('are kept across restarts, and replaced if taken', async () => {
    const host = await (await Host.create()).start();
    await host.stop();
    const port = Number((await host.multiaddrs())[0].split('/')[4]);
    const squatter = createServer();
    await new Promise((resolve) => squatter.listen(port, '127.0.0.1', resolve));
    onTestFinished(() => void squatter.close());

    const moved = await (await host.start()).multiaddrs();
    expect(moved[0]).not.toContain(`/tcp/${port}/`);
    await host.stop();
    expect(await (await host.start()).multiaddrs()).toEqual(moved);
  });

  it('follow --p2p-listen', async () => {
    const listen = `/ip4/127.0.0.1/tcp/${await freePort()}/ws`;
    const [a, b] = await Host.many(2);
    await Promise.all([a.start('--p2p-listen', listen, ...OPEN), b.start('--peer', listen)]);
    await peerCounts([a, b], [1, 1]);
  });
});

describe('bad blocks from a peer', () => {
  it('are dropped and counted, and the node lives', async () => {
    const host = await (await Host.create()).start(...OPEN);
    const client = await host.connect();
    await client.create('untouched');
    const { digest } = await host.health();

    const forger = new Forger(new Dice(5).bytes(32));
    const { secretKey } = forger;
    const network = new Libp2pNetwork({ secretKey, listen: [], announce: [], limits: LINK_LIMITS });
    await network.start((link) => link.close());
    onTestFinished(() => network.stop());
    const dial = async () => {
      const link = await network.dial(parsePeer(host.url).address);
      const peer = new ScriptedPeer(link, { id: forger.identity.id });
      await eventually(() => expect(peer.trustedIn).toBeDefined());
      return peer;
    };
    const counted = (reason, count) =>
      eventually(async () =>
        expect(await host.metric(`xudanu_peer_drops_total{reason="${reason}"}`)).toBe(count),
      );

    const liar = await dial();
    const good = forger.block(null, [forger.creation('signed')]);
    liar.push(packOf({ ...good, changes: [forger.creation('swapped in')] }));
    await counted('forged', 1);
    liar.push(packOf(good).subarray(0, 60));
    await counted('malformed', 1);
    const huge = nameChange({ ...forger.creation(''), body: new Uint8Array(CHANGE_BYTES_MAX) });
    liar.push(packOf(forger.block(null, [huge])));
    await counted('oversized', 1);
    liar.push(new Uint8Array(LINK_LIMITS.messageBytesMax));
    await counted('oversized', 2);
    expect((await host.health()).digest).toBe(digest);

    (await dial()).push(packOf(good));
    const titles = async () => (await client.call('work_list')).map((work) => work.title).sort();
    await eventually(async () => expect(await titles()).toEqual(['signed', 'untouched']));
    await host.stop();
    await host.expectVerified();
  });
});
