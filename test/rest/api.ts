// A client of the REST API. It holds every answer against the node's own OpenAPI document.
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { expect } from 'vitest';
import { openApiDocument } from '../../src/gateway/rest/openapi.js';
import { addressOf, match } from '../../src/gateway/rest/router.js';
import { front } from '../gateway/served.js';
import { Client } from '../support/client.js';
import { Cluster } from '../support/cluster.js';
import { Person } from '../support/person.js';

export const PASSWORD = 'quince lantern orbit fjord';
const OPENAPI = JSON.parse(JSON.stringify(openApiDocument('test')));
const PREFIXES = { accounts: '/api/auth', private: '/api/v1', public: '/api/v1/orgs/{slug}' };
const ajv = formats(new Ajv2020());

function successOf(method, url, status) {
  const address = addressOf(url);
  const { route } = match(address, method, {});
  const operations = OPENAPI.paths[PREFIXES[address.realm] + route.path];
  return operations[route.method.toLowerCase()].responses[status];
}

function expectTagDocumented(method, url, { status, headers }) {
  const documented = successOf(method, url, status).headers?.ETag;
  if ('etag' in headers) expect(documented, `${method} ${url} sends an ETag`).toBeDefined();
  else expect(documented?.required, `${method} ${url} sends no ETag`).not.toBe(true);
}

function expectDocumented(method, url, { status, body }) {
  const schema =
    status < 300
      ? successOf(method, url, status).content['application/json'].schema
      : OPENAPI.components.schemas.Error;
  expect(ajv.validate(schema, body), `${method} ${url}: ${ajv.errorsText()}`).toBe(true);
}

export class Api {
  constructor(
    readonly url,
    readonly headers = {},
  ) {}

  /** The same caller at another node, which works with an API key. */
  at({ url }) {
    return new Api(url, this.headers);
  }

  with(headers) {
    return new Api(this.url, { ...this.headers, ...headers });
  }

  withKey(key) {
    return new Api(this.url, { authorization: `Bearer ${key}` });
  }

  /** A path is sent as it is, under `/api/v1` unless it starts with `/api/` or `/orgs/`. */
  async ask(method, given, body = undefined) {
    const path = /^\/(api|orgs)\//.test(given) ? given : `/api/v1${given}`;
    const headers = { accept: 'application/json', ...this.headers };
    const payload = await payloadOf(body, headers);
    if (payload !== undefined) headers['content-length'] = Buffer.byteLength(payload);
    const response = await new Promise((resolve, reject) => {
      request(this.url, { method, path, headers, agent: false }, resolve)
        .on('error', reject)
        .end(payload);
    });
    const bytes = await buffer(response);
    const answer = {
      status: response.statusCode,
      headers: response.headers,
      bytes,
      body: undefined,
    };
    if ([200, 201].includes(answer.status)) expectTagDocumented(method, path, answer);
    const isJson = /^application\/json/.test(answer.headers['content-type']) && method !== 'HEAD';
    if (!isJson || 'content-disposition' in answer.headers) return answer;
    answer.body = JSON.parse(bytes.toString());
    expectDocumented(method, path, answer);
    return answer;
  }

  async status(method, path, body = undefined) {
    return (await this.ask(method, path, body)).status;
  }

  /** The body of an answer that must be a success. */
  async call(method, path, body = undefined) {
    const answer = await this.ask(method, path, body);
    expect(answer.status, `${method} ${path}: ${answer.bytes}`).toBeLessThan(300);
    return answer.body;
  }

  get = (path) => this.call('GET', path);
  post = (path, body = undefined) => this.call('POST', path, body);
  put = (path, body) => this.call('PUT', path, body);
  delete = (path) => this.call('DELETE', path);

  async text(path) {
    const answer = await this.with({ accept: '*/*' }).ask('GET', path);
    expect(answer.status, `${path}: ${answer.bytes}`).toBe(200);
    return answer.bytes.toString();
  }

  async signUp(email, name = 'A tester') {
    return this.withCookieOf(
      await this.ask('POST', '/api/auth/sign-up/email', { email, password: PASSWORD, name }),
    );
  }

  async signIn(email, password = PASSWORD) {
    return this.withCookieOf(
      await this.ask('POST', '/api/auth/sign-in/email', { email, password }),
    );
  }

  /** A new API key of this caller's. */
  async key(name = 'a key') {
    const { id, key } = await this.post('/keys', { name });
    return Object.assign(this.withKey(key), { id, secret: key, principal: `key:${id}` });
  }

  allow(principal, resource, access = 'read', filters = {}) {
    return this.post('/permissions', { principal, resource, access, ...filters });
  }

  private withCookieOf({ status, headers, bytes }) {
    expect(status, bytes.toString()).toBe(200);
    return new Api(this.url, { cookie: headers['set-cookie'][0].split(';')[0] });
  }
}

export function file(content, filename = 'note.txt', type = 'text/plain') {
  const form = new FormData();
  form.append('file', new Blob([content], { type }), filename);
  return form;
}

async function payloadOf(body, headers) {
  if (body instanceof FormData) {
    const encoded = new Response(body);
    headers['content-type'] = encoded.headers.get('content-type');
    return Buffer.from(await encoded.arrayBuffer());
  }
  if (body === undefined) return undefined;
  headers['content-type'] ??= 'application/json';
  return typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body);
}

/** Nodes in this process, on virtual time, each behind a real gateway. */
export class Sites {
  readonly cluster = new Cluster();
  all = [];

  static async start(names = ['a'], options = {}) {
    const sites = new Sites();
    const { cluster } = sites;
    const members =
      names.length === 1 ? [await cluster.start(names[0])] : await cluster.mesh(...names);
    for (const member of members) {
      const served = await front(member, options);
      sites.all.push({ ...served, member, anonymous: new Api(served.url) });
    }
    return sites;
  }

  /** Cuts every link, runs a task, and lets all meet again. */
  async apart(task) {
    await this.sync();
    const names = this.all.map(({ member }) => member.name);
    const pairs = names.flatMap((a, index) => names.slice(index + 1).map((b) => [a, b]));
    for (const [a, b] of pairs) this.cluster.hub.cut(a, b);
    const result = await task();
    for (const [a, b] of pairs) this.cluster.hub.heal(a, b);
    await this.sync();
    return result;
  }

  async sync() {
    await this.cluster.run(12_000);
    expect(new Set(this.all.map(({ member }) => member.digest)).size).toBe(1);
  }

  /** An account that signs in over v2 and uses its ticket, which spares the cost of a password. */
  async user(name, site = this.all[0]) {
    const person = await new Person(`${name}@example.org`).enrol(await Client.connect(site.url));
    return this.signIn(person, site);
  }

  async signIn(person, site) {
    const client = await person.signIn(await Client.open(site.url));
    const api = new Api(site.url).withKey(await client.call('session_ticket'));
    const { user, org } = await api.get('/me');
    const principal = `member:${user.id}`;
    return Object.assign(api, {
      person,
      client,
      id: user.id,
      email: user.email,
      slug: org.slug,
      principal,
    });
  }

  /** A new account, which has joined an organisation and switched to it. */
  async member(owner, name, role = 'member') {
    const user = await this.user(name);
    const { token } = await owner.post('/invites', { email: user.email, role });
    await user.put('/org', { orgId: (await user.post('/invites/accept', { token })).orgId });
    return user;
  }

  async expectSound() {
    for (const { member, logs } of this.all) {
      expect((await member.verify()).problems).toEqual([]);
      expect(logs).toEqual([]);
    }
  }
}

/** One node, with an owner who is signed in. */
export async function organisation(options = {}) {
  const sites = await Sites.start(['a'], options);
  const [site] = sites.all;
  return { sites, site, anonymous: site.anonymous, owner: await sites.user('owner') };
}

/** Two nodes, and an owner's key at each. */
export async function pair() {
  const sites = await Sites.start(['a', 'b']);
  const owner = await sites.user('owner');
  const a = await owner.key();
  await sites.sync();
  return { sites, owner, a, b: a.at(sites.all[1]) };
}
