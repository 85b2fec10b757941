// Changes of an organisation's rights that cross, and those that a lying node makes up.
import { describe, expect, it } from 'vitest';
import { bylawBody } from '../../src/access/organisation/bylaw-bodies.js';
import { organisationCreation } from '../../src/access/organisation/creations.js';
import { Rights } from '../../src/access/rights.js';
import { recordBodies } from '../../src/content/records/bodies.js';
import { isWithin } from '../../src/ledger/block-graph.js';
import { nameChange, refOf } from '../../src/ledger/change.js';
import { Person } from '../support/person.js';
import { eachSeed } from '../support/seeded.js';
import { pair, Sites } from './api.js';

/** An owner at node a, and two admins with a key at each node. */
async function board() {
  const setting = await pair();
  const { sites, owner, b } = setting;
  const [one, two] = [
    await sites.member(owner, 'one', 'admin'),
    await sites.member(owner, 'two', 'admin'),
  ];
  const twoAtB = (await two.key()).at(b);
  return { ...setting, one, two, twoAtB };
}

async function expectMembers(apis, members) {
  for (const api of apis) {
    const { members: listed } = await api.get('/members');
    expect(listed.map(({ userId }) => userId).sort()).toEqual(members.map(({ id }) => id).sort());
  }
}

/** At a, `one` puts `two` out and takes it back as a viewer. At b, `two` puts `one` out. All is void. */
async function quarrel(one, two, twoAtB) {
  await one.delete(`/members/${two.id}`);
  const invite = await one.post('/invites', { email: two.email, role: 'viewer' });
  await two.post('/invites/accept', invite);
  await twoAtB.delete(`/members/${one.id}`);
}

describe('changes of rights that cross', () => {
  it('void what an admin did unaware of being put out, but keep its documents', async () => {
    const { sites, owner, a, b, one, two, twoAtB } = await board();
    await owner.allow('member:*', '*', 'write');
    const guest = await sites.user('guest', sites.all[1]);
    const { id } = await sites.apart(async () => {
      await owner.delete(`/members/${two.id}`);
      await twoAtB.allow('*', '*');
      await twoAtB.delete(`/members/${one.id}`);
      await guest.post(
        '/invites/accept',
        await twoAtB.post('/invites', { email: guest.email, role: 'admin' }),
      );
      return twoAtB.post('/pages', { by: 'two' });
    });
    await expectMembers([a, b], [one]);
    for (const api of [a, b]) {
      expect((await api.get('/permissions')).permissions).toMatchObject([
        { principal: 'member:*' },
      ]);
      expect((await api.get(`/pages/${id}`)).data).toEqual({ by: 'two' });
    }
    await sites.expectSound();
  });

  it('keep what an admin did before it was put out', async () => {
    const { sites, owner, b, one, two, twoAtB } = await board();
    await sites.sync();
    await twoAtB.allow('*', '*');
    await twoAtB.delete(`/members/${one.id}`);
    await sites.sync();
    await owner.delete(`/members/${two.id}`);
    await sites.sync();
    await expectMembers([owner, b], []);
    expect((await b.get('/permissions')).permissions).toHaveLength(1);
  });

  it('void both when two admins put each other out, and let them go on', async () => {
    const { sites, a, b, one, two, twoAtB } = await board();
    await sites.apart(async () => {
      await one.delete(`/members/${two.id}`);
      await twoAtB.delete(`/members/${one.id}`);
    });
    await expectMembers([a, b], [one, two]);
    await one.delete(`/members/${two.id}`);
    await sites.sync();
    await expectMembers([a, b], [one]);
  });

  it('judge a second crossing as the first, whose removals were void', async () => {
    const { sites, a, b, one, two, twoAtB } = await board();
    for (let crossing = 0; crossing < 2; crossing++) {
      await sites.apart(async () => {
        await one.delete(`/members/${two.id}`);
        await twoAtB.delete(`/members/${one.id}`);
      });
      await expectMembers([a, b], [one, two]);
    }
  });

  it('void what an admin did beside its removal by one whose own was void', async () => {
    const { sites, a, b, one, two, twoAtB } = await board();
    await sites.apart(async () => {
      await one.delete(`/members/${two.id}`);
      await twoAtB.delete(`/members/${one.id}`);
    });
    await sites.apart(async () => {
      await one.delete(`/members/${two.id}`);
      await twoAtB.allow('*', '*');
    });
    await expectMembers([a, b], [one]);
    for (const api of [a, b]) expect((await api.get('/permissions')).permissions).toEqual([]);
  });

  it('void what an admin did beside its removal by one whose demotion was void', async () => {
    const { sites, a, one, two, twoAtB } = await board();
    const invite = await twoAtB.at(a).post('/invites', { email: one.email, role: 'viewer' });
    await sites.apart(async () => {
      await one.post('/invites/accept', invite);
      await twoAtB.delete(`/invites/${invite.id}`);
    });
    await sites.apart(async () => {
      await one.delete(`/members/${two.id}`);
      await twoAtB.allow('*', '*');
    });
    await expectMembers([a], [one]);
    expect((await a.get('/permissions')).permissions).toEqual([]);
  });

  it('void both when two admins put each other out after a void return of one', async () => {
    const { sites, a, b, one, two, twoAtB } = await board();
    await sites.apart(() => quarrel(one, two, twoAtB));
    await sites.apart(async () => {
      await one.delete(`/members/${two.id}`);
      await twoAtB.delete(`/members/${one.id}`);
    });
    await expectMembers([a, b], [one, two]);
  });

  it('void what an admin did beside its removal, though a third node missed a quarrel', async () => {
    const sites = await Sites.start(['a', 'b', 'c']);
    const { cluster, all } = sites;
    const owner = await sites.user('owner');
    const one = await sites.member(owner, 'one', 'admin');
    const two = await sites.member(owner, 'two', 'admin');
    const [twoAtB, c] = [(await two.key()).at(all[1]), (await owner.key()).at(all[2])];
    await sites.apart(async () => {
      await c.allow('*', 'tree:far');
      await quarrel(one, two, twoAtB);
      cluster.hub.heal('a', 'b');
      await cluster.run(12_000);
      cluster.hub.cut('a', 'b');
      await twoAtB.delete(`/members/${one.id}`);
      await one.allow('*', '*');
    });
    await expectMembers([owner, c], [two]);
    expect((await c.get('/permissions')).permissions).toMatchObject([{ resource: 'tree:far' }]);
  });

  it("let the owner's key win again after a revocation of it was void", async () => {
    const { sites, owner, a, one, two, twoAtB } = await board();
    const oneAtB = (await one.key()).at(twoAtB);
    for (const [admin, atB] of [
      [two, twoAtB],
      [one, oneAtB],
    ]) {
      await sites.apart(async () => {
        await a.delete(`/members/${admin.id}`);
        await atB.delete(`/keys/${a.id}`);
      });
    }
    await expectMembers([owner, a], []);
  });

  it('give no say to one who was put out, and came back by a void invite', async () => {
    const { sites, owner, a, one, two, twoAtB } = await board();
    await owner.delete(`/members/${one.id}`);
    await sites.sync();
    const oneAtB = await sites.signIn(one.person, sites.all[1]);
    await sites.apart(async () => {
      await a.delete(`/members/${two.id}`);
      const invite = await twoAtB.post('/invites', { email: one.email, role: 'admin' });
      await oneAtB.put('/org', await oneAtB.post('/invites/accept', invite));
      await oneAtB.delete(`/keys/${a.id}`);
    });
    await expectMembers([owner, a], []);
  });

  it("count a removal by an admin whom a revoked key of the owner's put out", async () => {
    const { sites, owner, a, one, two, twoAtB } = await board();
    const leaked = await owner.key();
    await sites.apart(async () => {
      await a.delete(`/keys/${leaked.id}`);
      await one.delete(`/members/${two.id}`);
      await twoAtB.allow('*', '*');
      await leaked.at(twoAtB).delete(`/members/${one.id}`);
    });
    await expectMembers([a], [one]);
    expect((await a.get('/permissions')).permissions).toEqual([]);
  });

  it("let the owner's key win against an admin who revokes it", async () => {
    const { sites, a, b, one, two, twoAtB } = await board();
    await sites.apart(async () => {
      await a.delete(`/members/${two.id}`);
      await twoAtB.delete(`/keys/${a.id}`);
    });
    await expectMembers([a, b], [one]);
  });

  it.each(['revoked', 'restricted'])('void what a key made unaware of being %s', async (fate) => {
    const { sites, owner, a, b } = await pair();
    const heir = await sites.apart(async () => {
      await (fate === 'revoked'
        ? owner.delete(`/keys/${a.id}`)
        : owner.allow(a.principal, 'tree:t'));
      await b.allow('*', '*');
      return (await b.key()).key();
    });
    for (const site of sites.all) {
      expect(await heir.at(site).status('GET', '/me')).toBe(401);
      expect(await site.anonymous.status('GET', `/orgs/${owner.slug}/pages`)).toBe(403);
    }
  });

  it('let one who was put out come back only by an invite that knew of it', async () => {
    const { sites, owner, a, b, one, two } = await board();
    const terms = { email: two.email, role: 'admin' };
    const earlier = await one.post('/invites', terms);
    const crossing = await sites.apart(async () => {
      await owner.delete(`/members/${two.id}`);
      return b.post('/invites', terms);
    });
    for (const invite of [earlier, crossing]) {
      expect((await two.ask('POST', '/invites/accept', invite)).body).toMatchObject({
        error: 'Invite has been revoked',
      });
    }
    await expectMembers([a], [one]);
    await two.post('/invites/accept', await one.post('/invites', terms));
    await sites.sync();
    await expectMembers([a, b], [one, two]);
  });

  it('void an acceptance of an invite that was being revoked', async () => {
    const { sites, a, b } = await pair();
    const guest = await sites.user('guest', sites.all[1]);
    const invite = await a.post('/invites', { email: guest.email });
    await sites.apart(async () => {
      await a.delete(`/invites/${invite.id}`);
      await guest.post('/invites/accept', invite);
    });
    await expectMembers([a, b], []);
  });

  it('leave, of two changes to one rule, a deletion or the lower access', async () => {
    const { sites, a, b } = await pair();
    const doomed = await a.allow('*', 'tree:deleted');
    await sites.apart(async () => {
      await a.allow('*', 'tree:filtered', 'read', { labelFilter: 'live' });
      await a.delete(`/permissions/${doomed.id}`);
      await sites.cluster.run(5);
      await b.allow('*', 'tree:filtered');
      await b.put(`/permissions/${doomed.id}`, { access: 'write' });
    });
    for (const api of [a, b]) {
      expect((await api.get('/permissions')).permissions).toMatchObject([
        { resource: 'tree:filtered', labelFilter: 'live' },
      ]);
    }
  });

  it('void what was signed beside a sign-out', async () => {
    const { sites, owner, b } = await pair();
    const thief = await sites.signIn(owner.person, sites.all[1]);
    const stolen = await sites.apart(async () => {
      const node_id = sites.all[1].member.id;
      const credential = await owner.person.answer(owner.client, { purpose: 'sign-out', node_id });
      await owner.client.call('session_sign_out', { node_id, credential });
      return thief.key();
    });
    for (const site of sites.all) expect(await stolen.at(site).status('GET', '/me')).toBe(401);
    expect(await b.status('GET', '/me')).toBe(200);
  });

  it('never set a restricted key free, as deleting its last rule does', async () => {
    const { sites, owner, a, b } = await pair();
    const [twice, voided] = [await owner.key(), await owner.key()];
    const rules = [
      await a.allow(twice.principal, 'tree:a'),
      await a.allow(twice.principal, 'tree:b'),
    ];
    const deployer = await owner.key();
    await sites.apart(async () => {
      await a.delete(`/permissions/${rules[0].id}`);
      await b.delete(`/permissions/${rules[1].id}`);
      await owner.delete(`/keys/${deployer.id}`);
      await deployer.at(b).allow(voided.principal, 'tree:a');
    });
    for (const key of [twice, voided]) {
      for (const site of sites.all) expect(await key.at(site).status('GET', '/members')).toBe(403);
      await a.delete(`/permissions/${(await a.allow(key.principal, 'tree:c')).id}`);
      expect(await key.status('GET', '/members')).toBe(200);
    }
  });

  it('bind a key by a rule that comes back when its deletion is void', async () => {
    const { sites, owner, a, b, two, twoAtB } = await board();
    const key = await owner.key();
    const [kept, last] = [
      await a.allow(key.principal, 'tree:kept'),
      await a.allow(key.principal, 'tree:last'),
    ];
    await sites.apart(async () => {
      await owner.delete(`/members/${two.id}`);
      await twoAtB.delete(`/permissions/${kept.id}`);
      await b.delete(`/permissions/${last.id}`);
    });
    expect((await a.get('/permissions')).permissions).toMatchObject([{ id: kept.id }]);
    for (const site of sites.all) expect(await key.at(site).status('GET', '/members')).toBe(403);
    await a.delete(`/permissions/${kept.id}`);
    expect(await key.status('GET', '/members')).toBe(200);
  });

  it('keep the revocation of a key that was made beside a new password', async () => {
    const { sites, owner, a } = await pair();
    const elsewhere = await sites.signIn(owner.person, sites.all[1]);
    await sites.apart(async () => {
      await elsewhere.delete(`/keys/${a.id}`);
      const secret = new Person('another password').secret;
      const credential = await owner.person.answer(owner.client, {
        purpose: 'change-key',
        ...secret,
      });
      await owner.client.call('account_change_password', { credential, ...secret });
    });
    for (const site of sites.all) expect(await a.at(site).status('GET', '/me')).toBe(401);
  });

  it('come out the same on every node, in whatever order they meet', () =>
    eachSeed(3, async (dice) => {
      const sites = await Sites.start(['a', 'b', 'c']);
      const { cluster, all } = sites;
      const owner = await sites.user('owner');
      const users = [owner];
      for (const name of ['one', 'two', 'three'])
        users.push(await sites.member(owner, name, 'admin'));
      const keys = await Promise.all(users.map((user) => user.key()));
      await sites.sync();
      const links = [
        ['a', 'b'],
        ['b', 'c'],
        ['a', 'c'],
      ];
      for (let step = 0; step < 80; step++) {
        if (step % 8 === 0) {
          for (const link of links) cluster.hub[dice.below(3) === 0 ? 'heal' : 'cut'](...link);
          await cluster.run();
        }
        const api = dice.pick(keys).at(dice.pick(all));
        const [user, key] = [dice.pick(users), dice.pick(keys)];
        const invite = async () => {
          const { body } = await api.ask('POST', '/invites', {
            email: user.email,
            role: dice.pick(['admin', 'editor']),
          });
          await user.ask('POST', '/invites/accept', body);
        };
        await dice.pick([
          invite,
          invite,
          () => api.ask('DELETE', `/members/${user.id}`),
          () =>
            api.ask('POST', '/permissions', {
              principal: user.principal,
              resource: '*',
              access: dice.pick(['none', 'write']),
            }),
          () => dice.below(4) === 0 && api.ask('DELETE', `/keys/${key.id}`),
          () => api.ask('POST', '/pages', { step }),
          () =>
            api.key().then(
              (made) => keys.push(made),
              () => undefined,
            ),
        ])();
      }
      for (const link of links) cluster.hub.heal(...link);
      const judge = await owner.key();
      await sites.sync();
      const views = [];
      for (const api of all.map((site) => judge.at(site))) {
        const { keys: live } = await api.get('/keys');
        const lists = await Promise.all(
          ['/members', '/invites', '/permissions', '/pages'].map((path) => api.get(path)),
        );
        views.push([live.map(({ id }) => id), lists]);
      }
      expect(views.slice(1)).toEqual([views[0], views[0]]);
      await sites.expectSound();
    }));
});

describe('a lying node', () => {
  it("gains nothing from an organisation's club that its block had not seen", async () => {
    const { sites, owner } = await pair();
    const { rights, register } = sites.all[0].member.node.replica.guard;
    const club = organisationCreation(owner.id).hash;
    expect(rights.holds(owner.id, club)).toBe(true);
    expect(new Rights(register, () => false).holds(owner.id, club)).toBe(false);
  });

  it("changes no verdict on a past by making a key's club a member later", async () => {
    const { sites, owner, a, b } = await pair();
    const { node } = sites.all[0].member;
    const { accounts } = node.access;
    const { organisations, credentials } = node.publishing;
    const { key } = credentials.holderOfKey(a.secret);
    await b.post('/pages', {});
    await sites.apart(async () => {
      const purpose = { purpose: 'sign-out', node: sites.all[1].member.id, via: node.id };
      accounts.signOut(a.id, purpose.node, accounts.proofBy(key, a.id, purpose));
      await b.allow('*', '*');
    });
    const pasts = node.replica.ledger.heads().map(({ past }) => past);
    const isGiven = (place) => pasts.some((past) => isWithin(past, place));
    const ruleThen = () =>
      new Rights(node.replica.guard.register, isGiven).organisationOf(owner.id).ruleFor('*', '*');
    expect(ruleThen()).toBeDefined();

    const { token } = organisations.invite({ owner: owner.id, author: owner.id }, '', 'member');
    organisations.accept({ owner: a.id, author: a.id, key }, token);
    expect(ruleThen()).toBeDefined();
  });

  it('can write no record and no bylaw beyond the rights of those who signed in there', async () => {
    const { sites, owner, a } = await pair();
    const viewer = await sites.member(owner, 'viewer', 'viewer');
    await a.allow('*', '*', 'admin');
    const { id } = await a.post('/pages', { honest: true });
    await sites.sync();
    await sites.signIn(viewer.person, sites.all[1]);
    const [honest, liar] = sites.all.map(({ member }) => member.node);
    liar.replica.guard.permits = () => true;
    const page = liar.publishing.records.find(owner.id, 'pages', id).subject;
    const forge = (author, subject, body) => {
      const { log, history } = subject === null ? {} : liar.replica.library.open(subject).stored;
      const parents = history?.heads().map((revision) => refOf(log.stamp(revision))) ?? [];
      liar.scribe.write(
        nameChange({
          subject,
          author,
          origin: liar.id,
          writer: 9,
          counter: history?.length ?? 0,
          parents,
          body,
        }),
        0,
      );
      liar.commit.atomically(() => liar.scribe.sign());
    };
    const write = { type: 'write', time: 2 ** 43, tick: 0 };
    const data = Buffer.from('{"forged":true}');
    const terms = { ...(await a.get('/permissions')).permissions[0], id: undefined };
    for (const author of [null, viewer.id, owner.id, a.id]) {
      forge(
        author,
        null,
        recordBodies.create(
          { type: 'document', owner: owner.id, collection: 'pages' },
          write,
          data,
        ),
      );
      forge(author, page, recordBodies.act(write, data));
      const rule = {
        type: 'rule',
        time: 1,
        createdAt: 1,
        principal: viewer.principal,
        resource: '*',
        terms,
      };
      if (author !== null)
        forge(author, organisationCreation(owner.id).hash, bylawBody({ ...rule, user: owner.id }));
    }
    await sites.sync();
    expect(honest.counters().invalidChanges).toBe(11);
    expect((await a.get('/pages')).items).toMatchObject([{ id, data: { honest: true } }]);
    expect((await a.get('/permissions')).permissions).toHaveLength(1);
  });
});
