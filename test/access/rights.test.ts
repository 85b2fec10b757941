import { describe, expect, it } from 'vitest';
import { AMENDMENTS_MAX } from '../../src/runtime/limits.js';
import { Cluster, expectConverged } from '../support/cluster.js';
import { Person } from '../support/person.js';
import { community, deskAt, groupOf, operatorAt, prepend, publicAt, signedIn } from './desk.js';

const OPEN = { type: 'set', policy: 'mode', value: 'open' };

async function rightsOf(desk, work_id) {
  const mayRead = await desk.call('work_can_read', { work_id });
  return `${mayRead ? 'r' : '-'}${(await desk.call('work_can_revise', { work_id })) ? 'w' : '-'}`;
}

async function atOneNode() {
  const { members, people } = await community(['a'], ['ada', 'bob', 'cy']);
  const desks = [];
  for (const person of people) desks.push(await signedIn(person, members[0]));
  desks.push(await publicAt(members[0]), await operatorAt(members[0]));
  const table = async (work_id) =>
    (await Promise.all(desks.map((desk) => rightsOf(desk, work_id)))).join(' ');
  return { member: members[0], people, desks, table };
}

describe('a new work', () => {
  it("is its owner's to edit and everyone's to read, or else public", async () => {
    const { people, desks, table } = await atOneNode();
    const [ada, , , anyone, operator] = desks;
    const [hers, anyones] = [await ada.create('hers'), await anyone.create('public')];
    expect(await table(hers)).toBe('rw r- r- r- r-');
    expect(await table(anyones)).toBe('rw rw rw rw rw');
    expect(await table(await operator.create('notice'))).toBe('r- r- r- r- rw');
    expect(await anyone.call('work_owner', { work_id: hers })).toBe(people[0].id);
    expect(await anyone.call('work_owner', { work_id: anyones })).toBe(1000);
  });

  it('follows its clubs, through groups within groups, even in a ring', async () => {
    const { people, desks, table } = await atOneNode();
    const [ada] = desks;
    const inner = await groupOf(ada, people[1].id);
    const outer = await groupOf(ada, inner);
    await ada.call('club_add_member', { club_id: inner, member_id: outer });
    const work_id = await ada.call('work_create', { edition: 'empty', read_club: outer });
    expect(await table(work_id)).toBe('rw r- -- -- --');
    await ada.call('work_set_edit_club', { work_id, club_id: people[2].id });
    expect(await table(work_id)).toBe('rw r- rw -- --');
    await ada.call('work_set_edit_club', { work_id, club_id: 1000 });
    expect(await table(work_id)).toBe('rw rw -- -- --');
    await ada.call('club_remove_member', { club_id: outer, member_id: inner });
    expect(await table(work_id)).toBe('rw -- -- -- --');
    expect(await ada.call('work_revision_count', { work_id })).toBe(0);
  });
});

describe('a group', () => {
  it('is changed only by its owner, and listed only to those who hold it', async () => {
    const { people, desks } = await atOneNode();
    const [ada, bob, cy, , operator] = desks;
    const club_id = await groupOf(ada, people[1].id);
    for (const desk of [bob, cy, operator]) {
      expect(await desk.refusal('club_add_member', { club_id, member_id: people[2].id })).toBe(
        'not_authorized',
      );
    }
    expect(await bob.call('club_members', { club_id })).toEqual([people[1].id]);
    expect(await cy.refusal('club_members', { club_id })).toBe('not_authorized');
  });

  it('numbered 1002 lets its members run that node, and no other', async () => {
    const { cluster, members, people } = await community(['a', 'b'], ['ada']);
    const membership = { club_id: 1002, member_id: people[0].id };
    const operator = await operatorAt(members[0]);
    await operator.call('club_add_member', membership);
    await cluster.run();
    const [here, there] = await Promise.all(members.map((member) => signedIn(people[0], member)));
    expect(await here.call('admin_active_sessions')).not.toEqual([]);
    expect(await there.refusal('admin_active_sessions')).toBe('admin_required');
    await operator.call('club_remove_member', membership);
    expect(await here.refusal('admin_active_sessions')).toBe('admin_required');
  });
});

describe("an operator's work", () => {
  it("is not another node's operator's, and stays its own through a restart and a new key", async () => {
    const { cluster, members } = await community(['a', 'b'], []);
    const work_id = await (await operatorAt(members[0])).create('notice');
    await cluster.run();
    expect(await rightsOf(await operatorAt(members[1]), work_id)).toBe('r-');
    await cluster.finish((await operatorAt(members[0])).call('federation_rotate_key'));
    await cluster.run();
    const again = await cluster.restart(members[0], { keyOf: 'a+', peers: ['b'] });
    await prepend(await operatorAt(again), work_id, 'a ');
    await cluster.run();
    expect(members[1].text(work_id)).toBe('a notice');
  });
});

describe('a link', () => {
  it('is changed by its maker or the owner of an end, and by nobody else', async () => {
    const { desks } = await atOneNode();
    const [ada, bob, cy, anyone] = desks;
    const ends = { origin: await ada.create('hers'), destination: await anyone.create('public') };
    const link_id = await bob.call('link_create', ends);
    for (const desk of [cy, anyone])
      expect(await desk.refusal('link_delete', { link_id })).toBe('not_authorized');
    await bob.call('link_update', { link_id, origin_ref: { start: 0, end: 2 } });
    await ada.call('link_delete', { link_id });
    expect(await cy.call('link_list_for_work', { work_id: ends.origin })).toEqual([]);
  });
});

describe("changes of a work's clubs", () => {
  it("are limited, but editors cannot use up the owner's share", async () => {
    const { members, people, scatter, gather, cluster } = await community(
      ['a', 'b'],
      ['ada', 'bob'],
    );
    const ada = await signedIn(people[0], members[0]);
    const work_id = await ada.call('work_create', { edition: 'empty', edit_club: people[1].id });
    const same = { work_id, club_id: people[1].id };
    await cluster.run();
    scatter();
    for (const member of members) {
      const bob = await signedIn(people[1], member);
      for (let count = 0; count < AMENDMENTS_MAX; count++)
        await bob.call('work_set_edit_club', same);
      await expect(bob.call('work_set_edit_club', same)).rejects.toThrow(
        '100 times, which is the limit',
      );
    }
    await gather();
    await ada.call('work_set_edit_club', { work_id, club_id: people[0].id });
    await cluster.run();
    expect(await rightsOf(await signedIn(people[1], members[1]), work_id)).toBe('r-');
  });
});

describe('a history', () => {
  it('reads the rights once for all the revisions between two changes of them', async () => {
    const { member, people, desks } = await atOneNode();
    const work_id = await desks[0].call('work_create', {
      edition: 'empty',
      edit_club: people[1].id,
    });
    for (let count = 0; count < 50; count++)
      await desks[1].call('work_set_edit_club', { work_id, club_id: people[1].id });
    for (let count = 0; count < 200; count++) await prepend(desks[1], work_id, 'x');
    member.store.readKeys = [];
    expect(await desks[2].call('work_history', { work_id })).toHaveLength(201);
    expect(member.store.readKeys.length).toBeLessThan(1500);
  });
});

describe('a grab', () => {
  it('ends when its session leaves the account', async () => {
    const { member, people, desks } = await atOneNode();
    const work_id = await desks[0].createAndGrab('hers');
    await desks[0].call('session_login_public');
    await (await signedIn(people[0], member)).revise(work_id, 'still hers');
  });

  it('does not outlast the right to edit', async () => {
    const { people, desks } = await atOneNode();
    const [ada, bob] = desks;
    const work_id = await ada.call('work_create', { edition: 'empty', edit_club: people[1].id });
    await bob.call('work_grab', { work_id });
    await ada.call('work_set_edit_club', { work_id, club_id: people[0].id });
    expect(await bob.refusal('work_revise', { work_id, edition: { text: 'his' } })).toBe(
      'not_authorized',
    );
    await ada.revise(work_id, 'hers');
  });
});

describe('an open federation', () => {
  it('refuses to restrict reading, but not editing', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a', { mode: 'open' });
    const ada = await new Person('ada').enrol(deskAt(a));
    const desk = await signedIn(ada, a);
    const work_id = await desk.create('hers');
    await expect(desk.call('work_create', { edition: 'empty', read_club: ada.id })).rejects.toThrow(
      'open federation',
    );
    await expect(desk.call('work_set_read_club', { work_id, club_id: ada.id })).rejects.toThrow(
      'open federation',
    );
    expect(await rightsOf(await publicAt(a), work_id)).toBe('r-');
  });

  it('comes about only once no member holds a private work', async () => {
    const { cluster, members, people } = await community(['a', 'b'], ['ada']);
    const desk = await signedIn(people[0], members[1]);
    const work_id = await desk.call('work_create', { edition: 'empty', read_club: people[0].id });
    await cluster.approve(members, OPEN);
    await cluster.run(60_000);
    const modes = () => members.map(({ node }) => node.federation.policy.mode);
    expect(modes()).toEqual(['closed', 'closed']);
    await desk.call('work_set_read_club', { work_id, club_id: 1000 });
    await cluster.run(60_000);
    expect(modes()).toEqual(['open', 'open']);
    await expectConverged(members);
  });
});
