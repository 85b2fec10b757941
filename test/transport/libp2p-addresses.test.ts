import { execFileSync } from 'node:child_process';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect, createServer as createTcpServer } from 'node:net';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import tls from 'node:tls';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { defaultListenAddresses, parsePeer } from '../../transport/address.js';
import { ListenError } from '../../transport/libp2p-network.js';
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

  it('reaches a gateway over TLS only if its certificate is trusted and names the host', async () => {
    const { key, cert } = makeCertificate();
    const client = await startNode();
    const node = await startBehind(createSecureServer({ key, cert }), { secure: true });
    const address = addressOf(`https://localhost:${portOf(node.address)}`);
    expect((await dialError(client.network.dial(address))).message).toMatch(/self.signed/);

    trust(cert);
    const [near, far] = await linkUp(client, node, address);
    near.say('over TLS');
    await far.received(1);
    expect(far.texts).toEqual(['over TLS']);
    expect((await dialError(client.network.dial(node.address))).message).toMatch(/altnames/);
  });
});

function makeCertificate(): { key: Buffer; cert: Buffer } {
  const directory = mkdtempSync(join(tmpdir(), 'xudanu-tls-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const command = [
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1',
    '-subj /CN=localhost -addext subjectAltName=DNS:localhost -keyout key.pem -out cert.pem',
  ];
  execFileSync('openssl', command.join(' ').split(' '), { cwd: directory, stdio: 'pipe' });
  const read = (name: string): Buffer => readFileSync(join(directory, name));
  return { key: read('key.pem'), cert: read('cert.pem') };
}

/** Does what NODE_EXTRA_CA_CERTS would, which a running Node 20 cannot be given. */
function trust(ca: Buffer): void {
  const connectSecurely = tls.connect;
  const withAuthority = (options: tls.ConnectionOptions) => connectSecurely({ ...options, ca });
  const spy = vi.spyOn(tls, 'connect').mockImplementation(withAuthority as typeof tls.connect);
  onTestFinished(() => spy.mockRestore());
}
