// A member with software of its own, which signs what it likes.
import { describe, expect, it } from 'vitest';
import { clubBodies } from '../../src/access/club-bodies.js';
import { amendmentBody, deedCreation } from '../../src/access/deed.js';
import { nameChange, refOf } from '../../src/ledger/change.js';
import { decodePack } from '../../src/ledger/pack.js';
import { actOf, Forger, packOf } from '../support/forger.js';
import { Person } from '../support/person.js';
import { ScriptedPeer } from '../support/scripted-peer.js';
import { community, deskAt, groupOf, publicAt, signedIn } from './desk.js';

/** Ada owns a work, which Bob may edit. */
async function facingLiar() {
  const { cluster, members, people } = await community(['a'], ['ada', 'bob']);
  const [a] = members;
  const forger = new Forger(cluster.secretKeyOf('liar'));
  const node = forger.identity.id;
  await cluster.approve([a], { type: 'admit', node });
  const peer = await ScriptedPeer.dial(cluster, 'liar', 'a');
  const ada = await signedIn(people[0], a);
  const club_id = await groupOf(ada, people[1].id);
  const work_id = await ada.call('work_create', { edition: { text: 'text' }, edit_club: club_id });
  await cluster.settle();
  const heard = () => peer.ofType('push').flatMap(({ pack }) => decodePack(pack).blocks);
  const hashOf = (id) => a.node.access.clubs.get(id);
  const headsOf = (subject) => {
    const { log, history } = a.node.replica.library.open(subject).stored;
    return history.heads().map((revision) => refOf(log.stamp(revision)));
  };
  let last = null;
  let counter = 0;

  function push(block) {
    peer.push(packOf(block));
    return cluster.settle();
  }

  /** Whether the node finds it valid. */
  async function write(change, seen = heard().at(-1)) {
    const { invalidChanges } = a.node.counters();
    await push((last = forger.block(last, [change], [seen])));
    return a.node.counters().invalidChanges === invalidChanges;
  }
  const change = (subject, author, body, parents = headsOf(subject)) =>
    nameChange({ subject, author, origin: node, writer: 5, counter: counter++, parents, body });
  const creation = heard().at(-1).changes.at(-1);
  const edit = (author) => forger.prepend(creation, 'forged ', { author });
  const grant = (person, to = node) =>
    actOf(a, person, node, { purpose: 'sign-in', node: to }, { node });
  const forging = { forger, node, heard, hashOf, push, write, change, edit, grant };
  return { cluster, a, people, ada, club_id, work_id, ...forging };
}

async function changeKey(person, desk, name) {
  const renewed = Object.assign(new Person(name), { id: person.id });
  const credential = await person.answer(desk, { purpose: 'change-key', ...renewed.secret });
  await desk.call('account_change_password', { credential, ...renewed.secret });
  return renewed;
}

describe('a lying member', () => {
  it("cannot copy another node's change of key or sign-out", async () => {
    const { cluster, a, people, ada, node, heard, write, change } = await facingLiar();
    const before = heard().length;
    const credential = await people[0].answer(ada, { purpose: 'sign-out', node_id: node });
    await ada.call('session_sign_out', { node_id: node, credential });
    await changeKey(people[0], ada, 'second');
    await cluster.settle();
    const revocations = heard()
      .slice(before)
      .flatMap(({ changes }) => changes);
    expect(revocations).toHaveLength(2);
    for (const { subject, body, parents } of revocations)
      expect(await write(change(subject, null, body, parents))).toBe(false);
    expect((await a.verify()).problems).toEqual([]);
  });

  it('gains nothing by copying a change of key that it had carried', async () => {
    const { cluster, a, people, work_id, node, heard, write, change } = await facingLiar();
    const early = heard().at(-1);
    const second = Object.assign(new Person('second'), { id: people[0].id });
    const { public_key: key, salt } = second.secret;
    const carried = actOf(a, people[0], node, { purpose: 'change-key', key, salt, via: node });
    expect(await write(carried)).toBe(true);
    const third = await changeKey(second, await signedIn(second, a), 'third');
    await (await signedIn(third, a)).call('work_set_read_club', { work_id, club_id: third.id });
    await cluster.settle();

    expect(await write(change(carried.subject, null, carried.body, carried.parents), early)).toBe(
      true,
    );
    await expect(signedIn(second, a)).rejects.toThrow('lock_failed');
    expect(await (await signedIn(third, a)).call('work_read_club', { work_id })).toBe(third.id);
  });

  it('cannot make an edit valid by a change of members that the edit had not seen', async () => {
    const { cluster, a, people, heard, hashOf, write, change, grant, forger, push } =
      await facingLiar();
    const anyone = await publicAt(a);
    const [inner, outer] = [await groupOf(anyone, people[1].id), await groupOf(anyone)];
    const work_id = await anyone.call('work_create', {
      edition: { text: 'text' },
      edit_club: outer,
    });
    await cluster.settle();
    const creation = heard().at(-1).changes.at(-1);
    const add = (isGroup) =>
      change(hashOf(outer), null, clubBodies.act({ type: 'add', member: hashOf(inner), isGroup }));
    await write(grant(people[1]));
    await write(add(false));
    await push(forger.block(null, [add(true)], a.node.replica.ledger.heads()));
    expect(await write(forger.prepend(creation, 'forged ', { author: hashOf(people[1].id) }))).toBe(
      false,
    );
    expect(a.text(work_id)).toBe('text');
  });

  it('cannot edit as the public, as the owner or as an editor', async () => {
    const { a, people, work_id, hashOf, write, edit } = await facingLiar();
    for (const author of [null, ...people.map(({ id }) => hashOf(id))])
      expect(await write(edit(author))).toBe(false);
    expect(a.text(work_id)).toBe('text');
    expect((await a.verify()).problems).toEqual([]);
  });

  it("can edit as one who signed in there, but cannot use another node's grant", async () => {
    const { a, people, work_id, hashOf, write, edit, grant } = await facingLiar();
    const bob = people[1];
    expect(await write(grant(bob, a.id))).toBe(false);
    expect(await write(edit(hashOf(bob.id)))).toBe(false);
    expect(await write(grant(bob))).toBe(true);
    expect(await write(edit(hashOf(bob.id)))).toBe(true);
    expect(a.text(work_id)).toBe('forged text');
  });

  it("cannot change a work's clubs, a group's members, or another node's grant", async () => {
    const { a, people, club_id, work_id, hashOf, write, change, grant } = await facingLiar();
    const [ada, bob] = people.map(({ id }) => hashOf(id));
    const deed = deedCreation(a.subject(work_id));
    expect(await write(deed)).toBe(true);
    for (const author of [null, ada])
      expect(await write(change(deed.hash, author, amendmentBody({ edit: 1000 })))).toBe(false);
    await write(grant(people[1]));
    const removal = clubBodies.act({ type: 'remove', member: bob, isGroup: false });
    for (const author of [null, ada, bob])
      expect(await write(change(hashOf(club_id), author, removal))).toBe(false);
    expect(await write(change(ada, null, clubBodies.act({ type: 'sign-out', node: a.id })))).toBe(
      false,
    );
  });

  it('cannot use or replay a withdrawn grant, except by backdating, which is marked', async () => {
    const { cluster, a, people, ada, work_id, node, heard, hashOf, write, change, edit, grant } =
      await facingLiar();
    const bob = people[1];
    const granting = grant(bob);
    await write(granting);
    const before = heard().at(-1);
    const desk = await bob.signIn(deskAt(a));
    const credential = await bob.answer(desk, { purpose: 'sign-out', node_id: node });
    await desk.call('session_sign_out', { node_id: node, credential });
    await cluster.settle();

    expect(await write(edit(hashOf(bob.id)), before)).toBe(true);
    const history = await ada.call('work_history', { work_id });
    expect(history.filter(({ contested }) => contested).map(({ revision }) => revision)).toEqual([
      1,
    ]);
    expect(await write(edit(hashOf(bob.id)))).toBe(false);
    expect(await write(change(granting.subject, null, granting.body))).toBe(false);
    await write(change(granting.subject, null, granting.body, granting.parents));
    expect(await write(edit(hashOf(bob.id)))).toBe(false);
  });
});
