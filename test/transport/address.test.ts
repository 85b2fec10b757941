import { generateKeyPair } from '@libp2p/crypto/keys';
import { peerIdFromPrivateKey } from '@libp2p/peer-id';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  AddressError,
  defaultListenAddresses,
  parseMultiaddr,
  parsePeer,
  peerIdOf,
} from '../../transport/address.js';
import { advertisedAddresses } from '../../transport/advertising.js';
import { readEndpoint, webSocketUrl } from '../../transport/endpoint.js';

const key = await generateKeyPair('Ed25519');
const NODE = Buffer.from(key.publicKey.raw).toString('hex');
const PEER_ID = peerIdFromPrivateKey(key).toString();
const OTHER_KIND_OF_PEER_ID = peerIdFromPrivateKey(await generateKeyPair('secp256k1')).toString();

describe('parsePeer', () => {
  it.each([
    ['node.example', 'ws://node.example:8080/federation'],
    [' Node.Example:80 ', 'ws://node.example/federation'],
    ['bücher.example', 'ws://xn--bcher-kva.example:8080/federation'],
    ['node_1:9000', 'ws://node_1:9000/federation'],
    ['192.0.2.1:443', 'ws://192.0.2.1:443/federation'],
    ['::1', 'ws://[::1]:8080/federation'],
    ['[2001:DB8:0::1]', 'ws://[2001:db8::1]:8080/federation'],
    ['[::1]:9000', 'ws://[::1]:9000/federation'],
    ['http://node.example', 'ws://node.example/federation'],
    ['https://node.example/', 'wss://node.example/federation'],
    ['ws://node.example:81/xudanu', 'ws://node.example:81/federation'],
    ['WSS://node.example:80/federation/', 'wss://node.example:80/federation'],
    ['https://node.example/a/b', 'wss://node.example/a/b/federation'],
    ['https://node.example/a/federation', 'wss://node.example/a/federation'],
    ['https://node.example/confederation', 'wss://node.example/confederation/federation'],
    ['https://node.example/@me/a%2Fb', 'wss://node.example/@me/a%2Fb/federation'],
  ])('dials the gateway %j at %s', (text, url) => {
    const { address = '', node } = parsePeer(text);
    expect(webSocketUrl(readEndpoint(address)).href).toBe(url);
    expect(node).toBeUndefined();
  });

  it.each([
    ['localhost', '/dns/localhost/tcp/8080/ws/http-path/federation'],
    ['https://192.0.2.1/a', '/ip4/192.0.2.1/tcp/443/tls/ws/http-path/a%2Ffederation'],
    ['/ip4/192.0.2.1/tcp/4001', '/ip4/192.0.2.1/tcp/4001'],
    ['/ip6/0:0:0:0:0:0:0:1/tcp/4001/ws', '/ip6/::1/tcp/4001/ws'],
    ['/dns4/Node.Example/tcp/443/wss', '/dns4/node.example/tcp/443/tls/ws'],
  ])('spells %s as %s', (text, address) => {
    expect(parsePeer(text)).toStrictEqual({ address });
  });

  it('separates the node from the address', () => {
    const address = '/ip4/192.0.2.1/tcp/4001/ws';
    expect(parsePeer(`${address}/p2p/${PEER_ID}`)).toStrictEqual({ address, node: NODE });
    expect(parsePeer(`/p2p/${PEER_ID}`)).toStrictEqual({ node: NODE });
    expect(parsePeer(NODE.toUpperCase())).toStrictEqual({ node: NODE });
  });

  it.each([
    '',
    '8080',
    ':8080',
    'host:',
    'host:0',
    'host:65536',
    'host:port',
    'host/path',
    'two\nlines',
    '[::1',
    '300.1.1.1',
    'ftp://host',
    'http://',
    'http://host/?a=1',
    'http://host/#a',
    '/',
    '/ip4/192.0.2.1',
    '/ip4/host/tcp/1',
    '/ip4/192.0.2.1/tcp/65536',
    '/ip4/192.0.2.1/udp/1/quic-v1',
    '/ip4/192.0.2.1/tcp/1/http-path/a',
    '/dns/a@b/tcp/1',
    '/dnsaddr/host/tcp/1',
    '/unix/socket',
    '/p2p/nonsense',
  ])('refuses %j in one line', (text) => {
    expect(() => parsePeer(text)).toThrow(AddressError);
    expect(() => parsePeer(text)).toThrow(/^invalid address ".*": .+$/);
  });

  it('refuses the peer id of another kind of key', () => {
    expect(() => parsePeer(`/p2p/${OTHER_KIND_OF_PEER_ID}`)).toThrow('Ed25519');
  });

  it.each([
    'https://me:secret@host',
    'me:secret@host:80',
    'ftp://me:secret@host',
    'ws://me:se/cret@host',
  ])('refuses the credentials in %s without repeating them', (text) => {
    expect(() => parsePeer(text)).toThrow(
      /^invalid address: it must not hold a user name or password$/,
    );
  });

  it('either refuses a text or gives an address that reads back as itself', () => {
    const starts = [
      '',
      'http://',
      'wss://h/',
      '/ip4/1.2.3.4/tcp/',
      '/dns/h/tcp/1/ws/http-path/',
      '/ip6/',
    ];
    const parts = [...'/:[]%.@?-1a \\', '::', '%2F', 'ws', '/tcp/1', '/p2p/', 'é', '\ud800'];
    const texts = fc.tuple(
      fc.constantFrom(...starts),
      fc.array(fc.constantFrom(...parts), { maxLength: 6 }),
    );
    const property = fc.property(texts, ([start, rest]) => {
      let address: string;
      try {
        address = parsePeer(start + rest.join('')).address ?? '';
      } catch (error) {
        expect(error).toBeInstanceOf(AddressError);
        return;
      }
      expect(parsePeer(address)).toEqual({ address });
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
  });
});

describe('listen and announce addresses', () => {
  it('allows port 0, drops a peer id, and needs a multiaddr with a host', () => {
    expect(parseMultiaddr('/ip4/0.0.0.0/tcp/0/ws')).toBe('/ip4/0.0.0.0/tcp/0/ws');
    expect(parseMultiaddr(`/dns/host/tcp/1/p2p/${PEER_ID}`)).toBe('/dns/host/tcp/1');
    expect(() => parseMultiaddr('host:80')).toThrow(AddressError);
    expect(() => parseMultiaddr(`/p2p/${PEER_ID}`)).toThrow(AddressError);
  });

  it('defaults to TCP and WebSockets on free ports of an IP address', () => {
    expect(defaultListenAddresses('0.0.0.0')).toEqual([
      '/ip4/0.0.0.0/tcp/0',
      '/ip4/0.0.0.0/tcp/0/ws',
    ]);
    expect(defaultListenAddresses('::1')).toEqual(['/ip6/::1/tcp/0', '/ip6/::1/tcp/0/ws']);
    expect(() => defaultListenAddresses('localhost')).toThrow(AddressError);
  });

  const interfaces = [
    { address: '127.0.0.1', internal: true },
    { address: '192.0.2.7', internal: false },
    { address: '169.254.3.4', internal: false },
    { address: 'fe80::1', internal: false },
    { address: '2001:db8::7', internal: false },
  ];

  it('expands a wildcard listener within its family, without link-local addresses', () => {
    const listeners = ['/ip4/0.0.0.0/tcp/1', '/ip6/::/tcp/2/ws', '/ip6/::1/tcp/3'];
    expect(
      advertisedAddresses(
        listeners.map((text) => readEndpoint(text)),
        undefined,
        interfaces,
      ),
    ).toEqual([
      '/ip4/192.0.2.7/tcp/1',
      '/ip4/127.0.0.1/tcp/1',
      '/ip6/2001:db8::7/tcp/2/ws',
      '/ip6/::1/tcp/3',
    ]);
  });

  it.each([
    ['0.0.0.0', ['192.0.2.7', '127.0.0.1']],
    ['::', ['192.0.2.7', '127.0.0.1', '[2001:db8::7]']],
    ['localhost', ['localhost']],
  ])('gives a gateway on %s the addresses of its URLs', (host, hosts) => {
    expect(advertisedAddresses([], { host, port: 8443, secure: true }, interfaces)).toEqual(
      hosts.map((name) => parsePeer(`https://${name}:8443`).address),
    );
  });
});

it('gives a node the peer id that libp2p derives from its key', () => {
  expect(peerIdOf(NODE)).toBe(PEER_ID);
  expect(() => peerIdOf('abc')).toThrow(AddressError);
});
