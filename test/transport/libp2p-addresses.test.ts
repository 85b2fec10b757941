import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, createServer as createTcpServer } from 'node:net';
import { once } from 'node:events';
import tls from 'node:tls';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { defaultListenAddresses, parsePeer } from '../../transport/address.js';
import { ListenError } from '../../transport/libp2p-network.js';
import { makeCertificate } from '../support/certificates.js';
import { upgrade } from '../support/http.js';
import { newNetwork, portOf, serve, startBehind, startNode, startOn } from './libp2p-nodes.js';
import { dialError, linkUp } from './network-contract.js';

const ignoreLinks = (): void => undefined;

function addressOf(text: string): string {
  return parsePeer(text).address ?? '';
}

describe('listening', () => {
  it.each(['127.0.0.1', '::1'])('on %s gives ports that a restart can bind again', async (ip) => {
    const client = await startNode();
    const first = await startNode({ listen: defaultListenAddresses(ip) });
    const listen = first.network.listening();
    expect(listen.map((a) => a.replace(/tcp\/[1-9]\d*/, 'tcp/0'))).toEqual(
      defaultListenAddresses(ip),
    );
    for (const address of listen) await linkUp(client, first, address);
    await first.network.stop();

    const second = await startNode({ listen });
    expect(second.network.addresses()).toEqual(listen);
    for (const address of listen) await linkUp(client, second, address);
  });

  it.each([
    ['127.0.0.1', '/ip4/127.0.0.1/tcp/PORT'],
    ['127.0.0.1', '/ip4/127.0.0.1/tcp/PORT/ws'],
    ['::1', '/ip6/::1/tcp/PORT'],
  ])('names a port in use on %s (%s), and frees the rest', async (ip, pattern) => {
    const earlier = await startNode({ listen: defaultListenAddresses('127.0.0.1') });
    const taken = pattern.replace('PORT', String(await serve(createTcpServer(), ip)));
    const free = earlier.network.listening();
    await earlier.network.stop();

    const starting = newNetwork({ listen: [...free, taken] }).start(ignoreLinks);
    await expect(starting).rejects.toBeInstanceOf(ListenError);
    await expect(starting).rejects.toThrow(`cannot listen on ${taken}: the port is in use`);
    expect((await startNode({ listen: free })).network.listening()).toEqual(free);
  });

  it.each([
    ['/ip4/127.0.0.1/tcp/0/wss', 'TLS is served only by the gateway'],
    ['/dns/localhost/tcp/0', 'the host must be an IP address'],
    ['/ip4/127.0.0.1/udp/0', 'invalid address'],
  ])('refuses %s', async (address, cause) => {
    const starting = newNetwork({ listen: [address] }).start(ignoreLinks);
    await expect(starting).rejects.toThrow(`cannot listen on ${address}: ${cause}`);
  });

  it('gives out only the announced addresses, if there are any', async () => {
    const announce = ['/dns/localhost/tcp/443/tls/ws/http-path/federation'];
    const gateway = { host: '127.0.0.1', port: 8080, secure: false };
    const { network } = await startNode({ listen: ['/ip4/127.0.0.1/tcp/0'], announce, gateway });
    expect(network.addresses()).toEqual(announce);
    expect(network.listening()).toHaveLength(1);
  });

  it('leaves nothing listening when stopped while it starts', async () => {
    const earlier = await startOn('tcp');
    await earlier.network.stop();
    const network = newNetwork({ listen: [earlier.address] });
    await Promise.all([network.start(ignoreLinks), network.stop()]);
    expect((await startNode({ listen: [earlier.address] })).address).toBe(earlier.address);
  });

  it.each(['before start', 'after stop'])('destroys an upgraded socket %s', async (when) => {
    const network = newNetwork();
    if (when === 'after stop') await network.start(ignoreLinks).then(() => network.stop());
    const server = createServer();
    const port = await serve(server);
    const client = connect(port, '127.0.0.1').on('error', ignoreLinks);
    client.write('GET /federation HTTP/1.1\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n');
    const [request, socket, head] = await once(server, 'upgrade');
    network.acceptUpgrade(request, socket, head);
    expect(socket.destroyed).toBe(true);
    client.destroy();
  });
});

describe('dialling what an operator typed', () => {
  it.each(['127.0.0.1', '::1'])('reaches localhost when only %s listens', async (host) => {
    const client = await startNode();
    const gateway = await startBehind(createServer(), { host });
    const direct = await startNode({ listen: defaultListenAddresses(host) });
    const viaGateway = addressOf(`localhost:${portOf(gateway.address)}`);
    expect((await client.network.dial(viaGateway)).peer).toBe(gateway.id);
    for (const kind of ['dns', host === '::1' ? 'dns6' : 'dns4']) {
      const address = `/${kind}/localhost/tcp/${portOf(direct.address)}`;
      expect((await client.network.dial(address)).peer).toBe(direct.id);
    }
  });

  it('reaches a gateway under a reverse proxy prefix', async () => {
    const node = await startBehind(createServer(), { path: '/my%20lib/one/federation' });
    const address = addressOf(`http://127.0.0.1:${portOf(node.address)}/my%20lib/one/`);
    expect((await (await startNode()).network.dial(address)).peer).toBe(node.id);
  });

  it('says why an address cannot be reached', async () => {
    const [client, gone] = [await startNode(), await startOn('tcp')];
    const notFound = await serve(createServer((_, response) => response.writeHead(404).end()));
    await gone.network.stop();
    expect((await dialError(client.network.dial(gone.address))).message).toBe(
      `cannot reach ${gone.address}: connection refused`,
    );
    const wrongServer = await dialError(client.network.dial(addressOf(`127.0.0.1:${notFound}`)));
    expect(wrongServer.message).toContain('404');
  });

  it('meets a host name over TLS only if its certificate is trusted and names it', async () => {
    const { key, cert } = makeCertificate('DNS:node.test');
    const client = await startNode();
    const node = await startBehind(createSecureServer({ key, cert }), { secure: true });
    const at = (name: string): string => addressOf(`https://${name}:${portOf(node.address)}`);
    const settings = connectAtLoopback();
    expect((await dialError(client.network.dial(at('node.test')))).message).toMatch(/self.signed/);
    expect((await client.network.dial(at('node.test'), node.id)).peer).toBe(node.id);
    expect((await client.network.dial(node.address)).peer).toBe(node.id);

    settings.ca = cert;
    expect((await client.network.dial(at('node.test'))).peer).toBe(node.id);
    expect((await dialError(client.network.dial(at('other.test')))).message).toMatch(/altnames/);
  });

  it('refuses a web page', async () => {
    const url = `http://127.0.0.1:${portOf((await startOn('ws')).address)}`;
    expect((await upgrade(url, {}, '/')).status).toBe(101);
    await expect(upgrade(url, { origin: url }, '/')).rejects.toThrow('hang up');
  });
});

/** Leads every name to loopback. Setting `ca` on the result does what NODE_EXTRA_CA_CERTS would. */
function connectAtLoopback(): tls.ConnectionOptions {
  const settings = { lookup: (_, __, found) => found(null, [{ address: '127.0.0.1', family: 4 }]) };
  const connectSecurely = tls.connect;
  const spy = vi
    .spyOn(tls, 'connect')
    .mockImplementation((options) => connectSecurely({ ...options, ...settings }));
  onTestFinished(() => spy.mockRestore());
  return settings;
}
