import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { front } from '../gateway/served.js';
import { Client } from '../support/client.js';
import { Host } from '../support/processes.js';
import { Api, organisation, PASSWORD, Sites } from './api.js';

const WEEK_MS = 7 * 24 * 3_600_000;
const SIGN_UP = '/api/auth/sign-up/email';

describe('accounts', () => {
  it('refuses a bad address, a weak password and a duplicate', async () => {
    const [{ anonymous }] = (await Sites.start()).all;
    const good = { email: 'one@example.org', password: PASSWORD, name: 'One' };
    for (const fields of [
      { email: 'one' },
      { name: undefined },
      { password: 'short' },
      { password: 'password123' },
    ]) {
      expect(await anonymous.ask('POST', SIGN_UP, { ...good, ...fields })).toMatchObject({
        status: 400,
        body: { message: expect.stringContaining(Object.keys(fields)[0]) },
      });
    }
    const statuses = await Promise.all(
      [good, { ...good, email: 'ONE@example.org' }].map((each) =>
        anonymous.status('POST', SIGN_UP, each),
      ),
    );
    expect(statuses.sort()).toEqual([200, 422]);
    for (const fields of [{ password: `${PASSWORD}!` }, { email: 'two@example.org' }]) {
      expect(
        await anonymous.status('POST', '/api/auth/sign-in/email', { ...good, ...fields }),
      ).toBe(401);
    }
    expect(await anonymous.get('/api/auth/get-session')).toBe(null);
  });

  it('are the accounts of protocol v2, whose new password ends every cookie', async () => {
    const [{ anonymous, url }] = (await Sites.start()).all;
    const user = await anonymous.signUp('one@example.org');
    const key = await user.key();
    const client = await Client.open(url);
    await client.call('session_login_by_name', { club_name: 'one@example.org' });
    await client.call('session_authenticate', { credential: { Password: PASSWORD } });
    await client.call('account_change_password', {
      credential: { Password: PASSWORD },
      password: `new ${PASSWORD}`,
    });
    expect(await user.status('GET', '/me')).toBe(401);
    await key.post('/pages', {});
    expect(
      (await (await anonymous.signIn('one@example.org', `new ${PASSWORD}`)).get('/pages')).total,
    ).toBe(1);
  });

  it('go by their address in v2, but only to those who share an organisation', async () => {
    const { sites, owner, anonymous, site } = await organisation();
    const user = await anonymous.signUp('one@example.org');
    const club_id = await owner.client.call('club_by_name', { name: 'one@example.org' });
    for (const client of [
      owner.client,
      await Client.connect(site.url),
      (await sites.user('other')).client,
    ]) {
      expect(await client.refusal('club_name_by_id', { club_id })).toBe('club_not_found');
    }
    await user.post('/invites/accept', await owner.post('/invites', { email: 'one@example.org' }));
    expect(await owner.client.call('club_name_by_id', { club_id })).toBe('one@example.org');
  });

  it('keep a cookie for a week, and use it only for pages that are trusted', async () => {
    const allowed = 'https://app.example';
    const sites = await Sites.start(['a'], { allowedOrigins: [allowed] });
    const [{ anonymous, url }] = sites.all;
    const user = await anonymous.signUp('one@example.org');
    for (const origin of [url, allowed]) {
      expect(await user.with({ origin }).ask('POST', '/pages', {})).toMatchObject({
        status: 201,
        headers: {
          'access-control-allow-origin': origin,
          'access-control-allow-credentials': 'true',
        },
      });
    }
    for (const origin of ['https://evil.example', 'null']) {
      const page = user.with({ origin });
      for (const path of ['/pages', '/api/auth/sign-out', '/api/auth/sign-in/email'])
        expect(await page.status('POST', path, {})).toBe(403);
      expect(await page.status('GET', '/api/auth/get-session')).toBe(403);
      const { status, headers } = await page.ask('OPTIONS', '/pages');
      expect([status, headers['access-control-allow-origin']]).toEqual([204, '*']);
      expect(headers).not.toHaveProperty('access-control-allow-credentials');
      expect(await (await user.key()).with({ origin }).status('GET', '/pages')).toBe(200);
    }
    const fallback = user.with({ authorization: `Bearer wren_${'0'.repeat(48)}` });
    expect((await fallback.get('/me')).authMethod).toBe('session');
    sites.cluster.clock.skip(WEEK_MS - 1000);
    expect(await user.status('GET', '/me')).toBe(200);
    sites.cluster.clock.skip(1000);
    expect(await user.status('GET', '/me')).toBe(401);
  });

  it('are made only by the operator where strangers may not write', async () => {
    const host = await (await Host.create()).start('--public', 'none');
    const anonymous = new Api(host.url);
    const fields = { email: 'one@example.org', password: PASSWORD, name: 'One' };
    expect((await anonymous.ask('POST', SIGN_UP, fields)).body.code).toBe('SIGNUP_DISABLED');
    const token = readFileSync(join(host.dataDir, 'admin.token'), 'utf8').trim();
    const user = await anonymous.withKey(token).signUp(fields.email);
    await user.allow('*', '*');
    expect(await anonymous.status('GET', `/orgs/${(await user.get('/me')).org.slug}/pages`)).toBe(
      403,
    );
  });

  it('keep no secret in the store', async () => {
    const [{ anonymous, member }] = (await Sites.start()).all;
    const user = await anonymous.signUp('one@example.org');
    const key = await user.key();
    await key.post('/pages', {});
    const { token } = await user.post('/invites', { email: 'two@example.org' });
    const stored = [...(await member.store.entries())]
      .map(([name, value]) => name + Buffer.from(value))
      .join();
    expect(stored).toContain('two@example.org');
    for (const secret of [
      PASSWORD,
      key.secret.slice(12),
      token.slice(4),
      user.headers.cookie.slice(-48),
    ]) {
      expect(stored).not.toContain(secret);
    }
  });
});

describe('keys', () => {
  it('are managed by their makers, and by admins', async () => {
    const { sites, owner } = await organisation();
    const [member, admin] = [
      await sites.member(owner, 'member', 'editor'),
      await sites.member(owner, 'admin', 'admin'),
    ];
    const [ownersKey, membersKey] = [await owner.key('first'), await member.key('second')];
    expect((await member.get('/keys')).keys).toMatchObject([{ name: 'second', lastUsedAt: null }]);
    expect((await admin.get('/keys')).keys.map(({ name }) => name)).toEqual(['second', 'first']);
    expect(await member.status('DELETE', `/keys/${ownersKey.id}`)).toBe(404);
    expect((await member.ask('POST', '/keys', { name: ' ' })).body.error).toBe('name is required');
    expect(await membersKey.status('PUT', '/org', { orgId: member.id })).toBe(400);
    const { id } = await membersKey.post('/pages', {});
    await admin.delete(`/keys/${membersKey.id}`);
    expect(await membersKey.status('GET', '/me')).toBe(401);
    expect((await owner.get(`/pages/${id}/versions`)).versions[0].createdBy).toBe(member.id);
    await sites.expectSound();
  });

  it('stop working with the membership of their maker', async () => {
    const { sites, owner } = await organisation();
    const member = await sites.member(owner, 'member', 'editor');
    const key = await member.key();
    await owner.allow(key.principal, '*', 'admin');
    await owner.allow('*', '*');
    expect(await owner.status('DELETE', `/members/${owner.id}`)).toBe(400);
    await owner.delete(`/members/${member.id}`);
    for (const api of [member, key]) {
      for (const path of ['/pages', '/keys', '/collections', '/tree'])
        expect(await api.status('GET', path), path).toBe(403);
      expect(await api.get('/me')).toMatchObject({ org: { role: 'none' }, permissions: [] });
    }
    expect(await member.status('PUT', '/org', { orgId: owner.id })).toBe(403);
  });

  it('can make keys, each by the last', async () => {
    const { sites, site, owner } = await organisation();
    const { organisations, credentials } = site.member.node.publishing;
    let { secret } = await owner.key();
    for (let count = 0; count < 300; count++)
      ({ secret } = organisations.addKey(credentials.holderOfKey(secret), 'next'));
    await site.gateway.closeClients();
    const { url } = await front(await sites.cluster.restart(site.member));
    expect((await new Api(url).withKey(secret).get('/keys')).keys).toHaveLength(301);
  });
});

describe('invites', () => {
  it('are accepted once, by their address, within a week', async () => {
    const { sites, owner } = await organisation();
    const [guest, other] = [await sites.user('guest'), await sites.user('other')];
    const invite = (email = guest.email) => owner.post('/invites', { email });
    const accept = (api, { token }) => api.status('POST', '/invites/accept', { token });
    const [revoked, expired] = [await invite(), await invite()];
    await owner.delete(`/invites/${revoked.id}`);
    sites.cluster.clock.skip(WEEK_MS + 1000);
    const good = await invite('GUEST@example.org');
    expect(good).toMatchObject({
      role: 'member',
      emailSent: false,
      acceptUrl: `${owner.url}/admin#/accept/${good.token}`,
    });
    expect(await accept(guest, { token: `inv_${'0'.repeat(48)}` })).toBe(404);
    expect([await accept(guest, revoked), await accept(guest, expired)]).toEqual([410, 410]);
    expect([await accept(owner, good), await accept(other, good)]).toEqual([400, 403]);
    expect(await guest.get('/invites/received')).toEqual({ invites: [], emailVerified: false });
    expect((await guest.ask('POST', `/invites/${good.id}/accept`)).body.code).toBe(
      'EMAIL_NOT_VERIFIED',
    );
    expect([await accept(await guest.key(), good), await accept(guest, good)]).toEqual([200, 409]);
    expect(await guest.get('/org')).toMatchObject({
      current: guest.id,
      orgs: [{ own: true }, { id: owner.id, email: owner.email }],
    });
    for (const { id } of [good, revoked])
      expect(await owner.status('DELETE', `/invites/${id}`)).toBe(404);
    expect((await owner.get('/invites')).invites.map(({ id }) => id)).toEqual([
      good.id,
      expired.id,
      revoked.id,
    ]);
    expect(await owner.status('POST', '/invites', { email: guest.email, role: 'owner' })).toBe(400);
    await sites.expectSound();
  });

  it('end when their sender is put out, and stay ended if it comes back', async () => {
    const { sites, owner } = await organisation();
    const admin = await sites.member(owner, 'admin', 'admin');
    const { token } = await admin.post('/invites', { email: admin.email, role: 'admin' });
    await owner.delete(`/members/${admin.id}`);
    expect(await admin.status('POST', '/invites/accept', { token })).toBe(410);
    await admin.post(
      '/invites/accept',
      await owner.post('/invites', { email: admin.email, role: 'admin' }),
    );
    expect(await admin.status('POST', '/invites/accept', { token })).toBe(410);
  });
});
