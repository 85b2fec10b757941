// A member with software of its own, which signs what it likes.
import { describe, expect, it } from 'vitest';
import { clubBodies } from '../../src/access/club-bodies.js';
import { amendmentBody, deedCreation } from '../../src/access/deed.js';
import { nameChange, refOf } from '../../src/ledger/change.js';
import { decodePack } from '../../src/ledger/pack.js';
import { Forger, grantOf, packOf } from '../support/forger.js';
import { ScriptedPeer } from '../support/scripted-peer.js';
import { community, deskAt, groupOf, signedIn } from './desk.js';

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

  /** Whether the node finds it valid. */
  async function write(change, seen = heard().at(-1)) {
    const { invalidChanges } = a.node.counters();
    last = forger.block(last, [change], [seen]);
    peer.push(packOf(last));
    await cluster.settle();
    return a.node.counters().invalidChanges === invalidChanges;
  }
  const change = (subject, author, body, parents = headsOf(subject)) =>
    nameChange({ subject, author, origin: node, writer: 5, counter: counter++, parents, body });
  const creation = heard().at(-1).changes.at(-1);
  const edit = (author) => forger.prepend(creation, 'forged ', { author });
  const grant = (person, to = node) => grantOf(a, person, to, node);
  return {
    cluster,
    a,
    people,
    ada,
    club_id,
    work_id,
    node,
    heard,
    hashOf,
    write,
    change,
    edit,
    grant,
  };
}

describe('a lying member', () => {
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
