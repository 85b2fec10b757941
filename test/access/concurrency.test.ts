// Rights that change at nodes which are apart.
import { describe, expect, it } from 'vitest';
import { Cluster, expectConverged } from '../support/cluster.js';
import { Person } from '../support/person.js';
import { eachSeed } from '../support/seeded.js';
import { community, groupOf, prepend, signedIn } from './desk.js';

const NODES = ['a', 'b', 'c', 'd'];

/** Ada owns a work at a. Bob at b and Cy at c are in its edit club. Nobody is at d. */
async function editing(cluster = undefined) {
  const world = await community(NODES, ['ada', 'bob', 'cy'], cluster);
  const { members, people } = world;
  const desks = await Promise.all(people.map((person, at) => signedIn(person, members[at])));
  const club_id = await groupOf(desks[0], people[1].id, people[2].id);
  const work_id = await desks[0].call('work_create', {
    edition: { text: 'text' },
    edit_club: club_id,
  });
  await world.cluster.run();
  world.scatter();
  return { ...world, desks, club_id, work_id };
}

/** What each node says, which must be one thing. */
async function verdictOf({ members, work_id }, owner) {
  const verdicts = [];
  for (const member of members) {
    const desk = await signedIn(owner, member);
    const history = await desk.call('work_history', { work_id });
    verdicts.push({
      text: await desk.text(work_id),
      read: await desk.call('work_read_club', { work_id }),
      edit: await desk.call('work_edit_club', { work_id }),
      contested: history.flatMap(({ contested, version }) => (contested ? [version] : [])).sort(),
    });
  }
  for (const verdict of verdicts) expect(verdict).toEqual(verdicts[0]);
  return verdicts[0];
}

async function meet({ cluster }, ...pairs) {
  for (const [a, b] of pairs) {
    cluster.hub.heal(a, b);
    await cluster.run();
    cluster.hub.cut(a, b);
  }
}

describe.each([
  ['the revocation', ['ad', 'bd']],
  ['the edit', ['bd', 'ad']],
])('where %s comes first', (_, order) => {
  const REVOCATIONS = {
    'a removal from the club': ({ desks, people, club_id }) =>
      desks[0].call('club_remove_member', { club_id, member_id: people[1].id }),
    'a new edit club': ({ desks, people, work_id }) =>
      desks[0].call('work_set_edit_club', { work_id, club_id: people[0].id }),
    async 'a sign-out from afar'({ members, people }) {
      const desk = await signedIn(people[1], members[0]);
      const node_id = members[1].id;
      const credential = await people[1].answer(desk, { purpose: 'sign-out', node_id });
      await desk.call('session_sign_out', { node_id, credential });
    },
  };

  it.each(Object.keys(REVOCATIONS))(
    'an edit beside %s stays, marked; a change of rights is void',
    async (name) => {
      const world = await editing();
      const { desks, people, work_id } = world;
      await REVOCATIONS[name](world);
      await prepend(desks[1], work_id, 'late ');
      const version = await desks[1].call('work_version', { work_id });
      await desks[1].call('work_set_read_club', { work_id, club_id: people[1].id });
      await meet(world, ...order);
      await world.gather();
      expect(await verdictOf(world, people[0])).toMatchObject({
        text: 'late text',
        read: 1000,
        contested: [version],
      });
      await expect(prepend(desks[1], work_id, 'later ')).rejects.toThrow('not_authorized');
      await world.cluster.run();
      await expectConverged(world.members);
    },
  );
});

describe('a revocation', () => {
  it('marks no edit that it had seen, and voids nothing that it had', async () => {
    const world = await editing();
    const { desks, people, club_id, work_id } = world;
    await prepend(desks[1], work_id, 'early ');
    await desks[1].call('work_set_read_club', { work_id, club_id });
    await meet(world, 'ab');
    await desks[0].call('club_remove_member', { club_id, member_id: people[1].id });
    await world.gather();
    expect(await verdictOf(world, people[0])).toEqual({
      text: 'early text',
      read: club_id,
      edit: club_id,
      contested: [],
    });
  });

  it('by the owner beats one of the owner', async () => {
    const world = await editing();
    const { desks, people, work_id } = world;
    await desks[0].call('work_set_edit_club', { work_id, club_id: people[2].id });
    await desks[1].call('work_set_edit_club', { work_id, club_id: people[1].id });
    await world.gather();
    expect((await verdictOf(world, people[0])).edit).toBe(people[2].id);
  });

  it('of each other by two editors leaves things as they were', async () => {
    const world = await editing();
    const { desks, people, work_id, club_id } = world;
    for (const at of [1, 2])
      await desks[at].call('work_set_edit_club', { work_id, club_id: people[at].id });
    await world.gather();
    expect((await verdictOf(world, people[0])).edit).toBe(club_id);
  });

  it('beats a concurrent addition', async () => {
    const world = await editing();
    const { desks, members, people, club_id } = world;
    const membership = { club_id, member_id: people[1].id };
    await desks[0].call('club_remove_member', membership);
    await (await signedIn(people[0], members[3])).call('club_add_member', membership);
    await world.gather();
    expect(await desks[2].call('club_members', { club_id })).toEqual([people[2].id]);
  });

  it('by a change of password voids what a thief did with the old one meanwhile', async () => {
    const world = await editing();
    const { desks, members, people, club_id, work_id } = world;
    const renewed = Object.assign(new Person('a new key'), { id: people[0].id });
    const credential = await people[0].answer(desks[0], {
      purpose: 'change-key',
      ...renewed.secret,
    });
    await desks[0].call('account_change_password', { credential, ...renewed.secret });
    const thief = await signedIn(people[0], members[3]);
    await thief.call('club_remove_member', { club_id, member_id: people[2].id });
    await thief.call('work_set_edit_club', { work_id, club_id: 1000 });
    await world.gather();
    expect((await verdictOf(world, renewed)).edit).toBe(club_id);
    expect(await desks[2].call('work_can_revise', { work_id })).toBe(true);
    expect(await thief.refusal('work_grab', { work_id })).toBe('not_authorized');
  });
});

describe('a sign-out at a node that was restored from a copy', () => {
  it('voids nothing that the node had written since', async () => {
    const { cluster, members, people, desks, work_id, scatter, gather } = await editing();
    const store = await members[0].store.copy();
    await desks[0].call('work_set_read_club', { work_id, club_id: people[0].id });
    await gather();
    scatter();
    const restored = await cluster.restart(members[0], { store });
    await (await signedIn(people[0], restored)).call('session_sign_out');
    await gather();
    await cluster.run(60_000);
    expect(restored.digest).toBe(members[1].digest);
    expect(await desks[1].call('work_read_club', { work_id })).toBe(people[0].id);
  });
});

describe('any mix of edits and changes of rights', () => {
  it('is judged alike by all nodes, whatever the order in which they met', () =>
    eachSeed(12, async (dice) => {
      const world = await editing(new Cluster(dice));
      const { members, people, club_id, work_id } = world;
      const clubs = [1000, club_id, club_id, ...people.map(({ id }) => id)];
      const member = () => ({ club_id, member_id: dice.pick(people).id });
      const acts = [
        (desk) => prepend(desk, work_id, `${dice.below(1000)} `),
        (desk) => prepend(desk, work_id, `${dice.below(1000)} `),
        (desk) => desk.call('work_set_edit_club', { work_id, club_id: dice.pick(clubs) }),
        (desk) => desk.call('work_set_read_club', { work_id, club_id: dice.pick(clubs) }),
        (desk) => desk.call(dice.pick(['club_add_member', 'club_remove_member']), member()),
        async (desk, person) => {
          const node_id = dice.pick(members).id;
          const credential = await person.answer(desk, { purpose: 'sign-out', node_id });
          await desk.call('session_sign_out', { node_id, credential });
        },
      ];
      for (let step = 0; step < 30; step++) {
        const person = dice.pick(people);
        await dice
          .pick(acts)(await signedIn(person, dice.pick(members)), person)
          .catch((error) => {
            expect(error.frame.code).toBe('not_authorized');
          });
        if (dice.chance(0.25)) await meet(world, dice.pick(['ab', 'ac', 'ad', 'bc', 'bd', 'cd']));
      }
      await world.gather();
      await expectConverged(members);
      expect(
        members.flatMap(({ warnings }) => warnings.filter((text) => /invalid|refus/.test(text))),
      ).toEqual([]);
      const verdict = await verdictOf(world, people[0]);
      const late = await world.cluster.restart(members[3]);
      expect(await verdictOf({ members: [late], work_id }, people[0])).toEqual(verdict);
    }));
});
