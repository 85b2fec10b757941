import { argon2id } from 'hash-wasm';
import { describe, expect, it } from 'vitest';
import { FAILED_SIGN_INS } from '../../src/runtime/limits.js';
import { expectConverged } from '../support/cluster.js';
import { Person } from '../support/person.js';
import { community, deskAt, operatorAt, prepend, publicAt, signedIn, TOKEN } from './desk.js';

const PASSWORD = 'café lantern gravel oboe';

const refusalOf = (desk, club_id, credential) =>
  desk.refusal('session_authenticate', { club_id, credential });

describe('a password', () => {
  it('opens its account at any node, however it is composed, and nothing else does', async () => {
    const { cluster, members } = await community(['a', 'b'], []);
    const [a, b] = members;
    const club_id = await deskAt(a).call('account_create', { name: 'Ada', password: PASSWORD });
    await cluster.run();
    const desk = deskAt(b);
    for (const wrong of [
      'Boo',
      { Password: '' },
      { Password: `${PASSWORD}!` },
      { Password: TOKEN },
    ]) {
      expect(await refusalOf(desk, club_id, wrong)).toBe('lock_failed');
    }
    expect(await desk.refusal('work_create', { edition: 'empty' })).toBe('not_authorized');
    await desk.call('session_login_by_name', { club_name: 'ADA' });
    const credential = { Password: PASSWORD.normalize('NFD') };
    expect(await desk.call('session_authenticate', { credential })).toEqual([club_id]);
    await cluster.run();
    for (const value of (await a.store.entries()).values())
      expect(Buffer.from(value).includes('lantern')).toBe(false);
  });

  it('gives the key that a client derives by the documented recipe', async () => {
    const { members } = await community(['a'], []);
    const desk = deskAt(members[0]);
    const club_id = await desk.call('account_create', { name: 'ada', password: PASSWORD });
    const [salt] = (await desk.call('session_challenge', { club_id })).salts;
    const secretKey = await argon2id({
      ...{ password: PASSWORD, salt: Buffer.from(salt, 'hex'), outputType: 'binary' },
      ...{ memorySize: 65_536, iterations: 3, parallelism: 1, hashLength: 32 },
    });
    await Object.assign(new Person('ada', secretKey), { id: club_id }).signIn(desk);
    expect(await desk.call('account_grants')).toEqual([members[0].id]);
  });

  it.each(['', 'password', 'Password1!', 'qwertyuiop123', 'a'.repeat(200)])(
    'is refused if it is %j',
    async (password) => {
      const { members } = await community(['a'], []);
      const desk = deskAt(members[0]);
      await expect(desk.call('account_create', { name: 'ada', password })).rejects.toThrow(
        'too easy',
      );
      expect(await desk.refusal('club_by_name', { name: 'ada' })).toBe('not_found');
    },
  );
});

describe('a challenge', () => {
  it('is answered once, in its own session, at its own node, for its own purpose', async () => {
    const { members, people } = await community(['a', 'b'], ['ada']);
    const [[a, b], [ada]] = [members, people];
    const desk = deskAt(a);
    const credential = await ada.answer(desk);
    for (const other of [deskAt(a), deskAt(b)]) {
      expect(await refusalOf(other, ada.id, credential)).toBe('lock_failed');
      await ada.answer(other);
      expect(await refusalOf(other, ada.id, credential)).toBe('lock_failed');
    }
    expect(await desk.call('session_authenticate', { club_id: ada.id, credential })).toEqual([
      ada.id,
    ]);
    expect(await refusalOf(desk, ada.id, credential)).toBe('lock_failed');
    expect(await refusalOf(desk, ada.id, await ada.answer(desk, { purpose: 'sign-out' }))).toBe(
      'lock_failed',
    );
  });

  it('names the purpose, the account and the node', async () => {
    const { members, people } = await community(['a'], ['ada']);
    const { challenge } = await deskAt(members[0]).call('session_challenge', {
      club_id: people[0].id,
    });
    const lines = `^xudanu sign-in\nclub \\w{64}\nnode ${members[0].id}\nepoch \\w{64}\nnonce \\w{32}\n$`;
    expect(Buffer.from(challenge).toString()).toMatch(new RegExp(lines));
  });
});

describe('a grant', () => {
  async function signedInTwice() {
    const world = await community(['a', 'b'], ['ada']);
    const [[a, b], [ada]] = [world.members, world.people];
    const [here, there] = [await signedIn(ada, a), await signedIn(ada, b)];
    const work_id = await here.call('work_create', {
      edition: { text: 'mine' },
      read_club: ada.id,
    });
    await world.cluster.run();
    expect(await there.text(work_id)).toBe('mine');
    const expectEnded = async (desk) => {
      expect(await desk.refusal('work_get_edition', { work_id })).toBe('not_authorized');
      expect(await desk.refusal('work_create', { edition: 'empty' })).toBe('not_authorized');
    };
    return { ...world, a, b, ada, here, there, work_id, expectEnded };
  }

  it('that is withdrawn at its node ends every sign-in there, and no other', async () => {
    const { cluster, a, b, ada, here, there, work_id, expectEnded } = await signedInTwice();
    await (await signedIn(ada, b)).call('session_sign_out');
    await expectEnded(there);
    await cluster.run();
    expect(await here.call('account_grants')).toEqual([a.id]);
    await prepend(await signedIn(ada, b), work_id, 'still ');
    await expectEnded(there);
  });

  it('is withdrawn from afar only with a credential', async () => {
    const { cluster, b, ada, here, there, expectEnded } = await signedInTwice();
    expect(await here.refusal('session_sign_out', { node_id: b.id })).toBe('not_authorized');
    expect(await here.refusal('session_sign_out', { node_id: b.id, credential: 'Boo' })).toBe(
      'lock_failed',
    );
    const credential = await ada.answer(here, { purpose: 'sign-out', node_id: b.id });
    await here.call('session_sign_out', { node_id: b.id, credential });
    await cluster.run();
    await expectEnded(there);
  });

  it('ends everywhere with a change of key, after which only the new key opens the account', async () => {
    const { cluster, members, b, ada, here, there, work_id, expectEnded } = await signedInTwice();
    const renewed = Object.assign(new Person('a new key'), { id: ada.id });
    const credential = await ada.answer(here, { purpose: 'change-key', ...renewed.secret });
    await here.call('account_change_password', { credential, ...renewed.secret });
    await cluster.run();
    for (const desk of [here, there]) await expectEnded(desk);
    await expect(signedIn(ada, b)).rejects.toThrow('lock_failed');
    expect(await (await signedIn(renewed, b)).text(work_id)).toBe('mine');
    await cluster.run();
    await expectConverged(members);
  });

  it('outlasts a restart, though no sign-in does', async () => {
    const { cluster, a, ada, work_id } = await signedInTwice();
    const again = await cluster.restart(a);
    expect(await (await publicAt(again)).refusal('work_get_edition', { work_id })).toBe(
      'not_authorized',
    );
    const { digest } = again;
    expect(await (await signedIn(ada, again)).text(work_id)).toBe('mine');
    expect(again.digest).toBe(digest);
  });
});

describe('failed sign-ins', () => {
  it('are limited for each address, for a while, and never keep the operator out', async () => {
    const { cluster, members, people } = await community(['a'], ['ada']);
    const [[a], [ada]] = [members, people];
    for (let count = 0; count < 2 * FAILED_SIGN_INS.amount; count++) await signedIn(ada, a);
    for (let count = 0; count < FAILED_SIGN_INS.amount; count++)
      await refusalOf(deskAt(a), ada.id, 'Boo');
    await expect(signedIn(ada, a)).rejects.toThrow('the limit is 20 failed sign-ins');
    await signedIn(ada, a, { address: 'elsewhere' });
    await operatorAt(a);
    await cluster.run(FAILED_SIGN_INS.perMs);
    await signedIn(ada, a);
  });
});

describe('passwords that wait to be checked', () => {
  it('take turns by address', async () => {
    const [a] = (await community(['a'], [])).members;
    const club_id = await deskAt(a).call('account_create', { name: 'ada', password: PASSWORD });
    const answered = [];
    const ask = (address) =>
      refusalOf(deskAt(a, { address }), club_id, { Password: 'x' }).then(() =>
        answered.push(address),
      );
    await Promise.all(['eve', 'eve', 'eve', 'ada'].map(ask));
    expect(answered).toEqual(['eve', 'ada', 'eve', 'eve']);
  });
});

describe('two accounts that took one name while apart', () => {
  it('are both offered to one who asks for a challenge by that name', async () => {
    const { members, scatter, gather } = await community(['a', 'b'], []);
    scatter();
    const sams = await Promise.all(
      members.map((member) => new Person('sam').enrol(deskAt(member))),
    );
    await gather();
    const desk = deskAt(members[0], { access: 'none' });
    await desk.call('session_login_by_name', { club_name: 'sam' });
    expect((await desk.call('session_challenge', {})).club_ids).toEqual(sams.map(({ id }) => id));
  });

  it("both sign in by it, and neither has the other's rights", async () => {
    const { members, scatter, gather } = await community(['a', 'b'], []);
    const passwords = [PASSWORD, 'quartz meadow fiddle ninety'];
    const signIn = async (member, Password) => {
      const desk = deskAt(member);
      await desk.call('session_login_by_name', { club_name: 'sam' });
      const [id] = await desk.call('session_authenticate', { credential: { Password } });
      return { desk, id };
    };
    scatter();
    const works = [];
    for (const [at, member] of members.entries()) {
      await deskAt(member).call('account_create', { name: 'sam', password: passwords[at] });
      const { desk, id } = await signIn(member, passwords[at]);
      works.push(await desk.call('work_create', { edition: 'empty', read_club: id }));
    }
    await gather();
    for (const [at, password] of passwords.entries()) {
      const { desk } = await signIn(members[1 - at], password);
      expect((await desk.call('work_list')).map(({ work_id }) => work_id)).toEqual([works[at]]);
    }
    const third = { name: 'Sam', ...new Person('sam').secret };
    expect(await deskAt(members[0]).refusal('account_create', third)).toBe('already_exists');
  });
});

describe('--public', () => {
  it.each([
    ['write', 'allowed', 'allowed'],
    ['read', 'allowed', 'not_authorized'],
    ['none', 'not_authorized', 'not_authorized'],
  ])('%s binds only those with no account', async (access, reading, writing) => {
    const { members, people } = await community(['a'], ['ada']);
    const [[a], [ada]] = [members, people];
    const work_id = await (await publicAt(a)).create('text');
    const desk = deskAt(a, { access });
    const outcome = async (op, payload) =>
      (await desk.refusal(op, payload)).replace(/^no error.*/, 'allowed');
    expect(await outcome('session_login_public')).toBe(reading);
    expect(await outcome('work_get_edition', { work_id })).toBe(reading);
    expect(await outcome('work_list')).toBe(reading);
    expect(await outcome('work_create', { edition: 'empty' })).toBe(writing);
    expect(await outcome('work_archive', { work_id })).toBe(writing);
    expect(await outcome('link_create', { origin: work_id, destination: work_id })).toBe(writing);
    expect(await outcome('account_create', { name: 'eve', ...ada.secret })).toBe(writing);
    await new Person('bob').enrol(await operatorAt(a, { access }));
    await prepend(await signedIn(ada, a, { access }), work_id, 'more ');
  });
});
