import { describe, expect, it } from 'vitest';
import { connect, XudanuError } from '../../src/client/index.js';
import { front, TOKEN } from '../gateway/served.js';
import { expectConverged } from '../support/cluster.js';
import { eventually, freePort } from '../support/processes.js';
import { clientOf, comesTo, library, PASSWORD, watch } from './clients.js';

const codeOf = (promise) => promise.catch((error) => error instanceof XudanuError && error.code);

describe('a call', () => {
  it("gives the node's value, or its error with the code", async () => {
    const { client } = await library();
    const work_id = await client.call('work_create', { edition: { text: 'one' } });
    expect(await client.request('work_revision_count', { work_id })).toEqual({
      type: 'humber',
      value: 0,
    });
    expect(await codeOf(client.call('work_version', { work_id: 9 }))).toBe('work_not_found');
  });

  it('waits for a node only so long, and not after the client is closed', async () => {
    const client = clientOf(`127.0.0.1:${await freePort()}`, { patienceMs: 50 });
    expect(await codeOf(client.call('server_stats'))).toBe('offline');
    const waiting = codeOf(client.call('server_stats'));
    client.close();
    expect(await waiting).toBe('closed');
  });

  it('that is too large is refused, and is not sent again', async () => {
    const { members } = await library();
    const client = clientOf((await front(members[0], { publicAccess: 'read' })).url);
    await expect(client.create('x'.repeat(2 ** 21))).rejects.toThrow('a frame has at most');
    expect((await client.call('server_stats')).work_count).toBe(0);
  });

  it.each([[[]], ['ftp://example.org'], ['http://']])('needs a node, not %j', (urls) => {
    expect(() => connect(urls)).toThrow(XudanuError);
  });
});

describe('when its node dies', () => {
  /** The first node takes the write, and dies before it can answer. */
  async function cutOff(write) {
    const world = await library(['a', 'b']);
    const { cluster, members, client, kill } = world;
    const work = await client.create('one two');
    await cluster.run();
    const taken = await work.content.get();
    const release = members[0].store.stall();
    const { blockCount } = members[0].node.replica.ledger;
    const outcome = codeOf(write(client, work, taken));
    await eventually(() =>
      expect(members[0].node.replica.ledger.blockCount).toBeGreaterThan(blockCount),
    );
    await kill(0);
    const result = await outcome;
    release();
    await cluster.run();
    await expectConverged(members);
    return { ...world, work, result };
  }

  it('a creation is made once, though two nodes took it', async () => {
    const { members, result } = await cutOff((client) => client.create('new'));
    expect(members.map(({ node }) => node.reader.count)).toEqual([2, 2]);
    expect(members[0].text(result.id)).toBe('new');
  });

  it.each([
    ['a save', async (_, { draft }) => (draft.set('one two three'), draft.save()), 'one two three'],
    [
      'a quotation',
      (_, work, { version }) => work.quote({ workId: work.id, version, start: 3, end: 7 }),
      'one two two',
    ],
  ])('%s makes one revision', async (_, write, text) => {
    const { work } = await cutOff(write);
    expect(await work.content.get()).toMatchObject({ text, lastRevision: 1 });
  });

  it("an operator's save is not repeated as the public's", async () => {
    const { work, result } = await cutOff(async (client, { draft }) => {
      await client.signInAsOperator(TOKEN);
      draft.set('one two three');
      return draft.save();
    });
    expect([result, (await work.content.get()).text]).toEqual(['connection_lost', 'one two three']);
  });

  it('a write that has no key is not repeated, and says so', async () => {
    const { client, result } = await cutOff((client) =>
      client.call('club_create', { description: 'empty' }),
    );
    expect(result).toBe('connection_lost');
    expect((await client.call('server_stats')).club_count).toBe(5);
  });

  it('it signs in, subscribes and grabs again at the next', async () => {
    const { cluster, members, urls, client, kill } = await library(['a', 'b']);
    const ada = await client.createAccount('ada', PASSWORD);
    const work = await client.create('mine', { readClub: ada.id });
    const events = [];
    client.subscribe('revision', work.id, (event) => events.push(event.payload.revision));
    watch(work.status.value);
    await Promise.all([work.grab(), work.grab()]);
    await cluster.run();
    await kill(0);
    await comesTo(() => client.connection.value, { status: 'connected', url: urls[1] });
    await (await work.branch()).transaction((draft) => draft.set('still mine'));
    expect(events).toEqual([1]);
    await comesTo(() => work.status.value.value.grab, {
      author: ada.id,
      nodeId: members[1].id,
      isOwn: true,
    });
  });

  it("it sends an operator's token to no other", async () => {
    const { urls, client, kill } = await library(['a', 'b']);
    await client.signInAsOperator(TOKEN);
    await kill(0);
    await comesTo(() => client.connection.value.url, urls[1]);
    expect(await codeOf(client.call('admin_server_info'))).toBe('admin_required');
  });
});

describe('an account', () => {
  it('is made and opened with no password sent, and by the same password at the node', async () => {
    const { urls, fronts, client } = await library();
    fronts[0].sessions.passwords.keyOf = () => expect.unreachable();
    await expect(client.createAccount('ada', 'password1')).rejects.toThrow('too easy');
    const ada = await client.createAccount('Ada', PASSWORD);
    const other = clientOf(urls);
    expect(await codeOf(other.signIn('ada', 'wrong'))).toBe('lock_failed');
    expect(await other.signIn('ada', PASSWORD)).toEqual(ada);
    delete fronts[0].sessions.passwords.keyOf;
    expect(
      await other.call('session_authenticate', {
        club_id: ada.id,
        credential: { Password: PASSWORD },
      }),
    ).toEqual([ada.id]);
  });

  it('can be resumed from its credentials, until its password is changed', async () => {
    const { urls, client } = await library();
    const ada = await client.createAccount('ada', PASSWORD);
    const credentials = JSON.parse(JSON.stringify(client.credentials.value));
    const resumed = async () => {
      const other = clientOf(urls, { credentials });
      await other.call('server_stats');
      return other.account.value;
    };
    expect(await resumed()).toEqual(ada);
    await client.changePassword('wren copper dusk ladle');
    expect(await resumed()).toBeUndefined();
    expect((await (await client.create('')).status.get()).owner).toBe(ada.id);
  });

  it('that the node does not know leaves the client public; one that signs out at once is forgotten', async () => {
    const { urls, client } = await library();
    await client.createAccount('ada', PASSWORD);
    const credentials = client.credentials.value;
    const lost = clientOf(urls, { credentials: { ...credentials, id: 99_999_999 } });
    await lost.create('as the public');
    const hasty = clientOf(urls, { credentials });
    await hasty.signOut();
    expect([lost.account.value, hasty.credentials.value]).toEqual([undefined, undefined]);
  });

  it('takes what was private out of sight when it signs out', async () => {
    const { client } = await library();
    const { id } = await client.createAccount('ada', PASSWORD);
    const { content } = await client.create('mine', { readClub: id });
    watch(content.value);
    await content.get();
    await client.signOut();
    await comesTo(
      () => [content.value.value, content.error.value?.code],
      [undefined, 'not_authorized'],
    );
    await client.signIn('ada', PASSWORD);
    await comesTo(() => [content.value.value?.text, content.why().cause], ['mine', 'account']);
  });
});
