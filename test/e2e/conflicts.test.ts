import { describe, expect, it } from 'vitest';
import { opsOf } from '../support/edits.js';
import { eventually, Host, sameDigest } from '../support/processes.js';
import { CASES, keystrokes } from '../support/table.js';
import { IS_LONG } from '../support/size.js';

const MEANS = {
  work_revise: (client, work_id, text) => client.revise(work_id, text),
  async keystrokes(client, work_id, text, cut) {
    await client.call('work_grab', { work_id });
    let base_revision = await client.call('work_revision_count', { work_id });
    for (const patch of keystrokes(await client.text(work_id), text, cut)) {
      const delta = { work_id, base_revision, ops: opsOf(patch) };
      base_revision = await client.call('work_revise_delta', delta);
    }
    await client.call('work_release', { work_id });
  },
};

/** Runs each node alone in turn, and then lets them all meet. */
async function apart(hosts, act) {
  await sameDigest(hosts);
  await Promise.all(hosts.map((host) => host.stop()));
  for (const [side, host] of hosts.entries()) {
    await act(await (await host.start()).connect(), side);
    await host.stop();
  }
  await Promise.all(hosts.map((host) => host.start()));
  await sameDigest(hosts);
}

/** The text and conflicts of a work, which must be the same on every node. */
async function stateOn(hosts, work_id) {
  const states = [];
  for (const host of hosts) {
    const client = await host.connect();
    const conflicts = await client.call('work_conflicts', { work_id });
    const entry = (await client.call('work_list')).find((work) => work.work_id === work_id);
    expect(entry.conflict_count).toBe(conflicts.length);
    states.push({ text: await client.text(work_id), conflicts });
  }
  for (const state of states) expect(state).toEqual(states[0]);
  return states[0];
}

const wordingsOf = ({ alternatives }) => alternatives.map(({ text }) => text);

describe('edits made apart', () => {
  it('merge or conflict as each case says, by whole texts and by keystrokes', async () => {
    const hosts = await Host.mesh(3);
    const nodeIds = await Promise.all(hosts.map(async (host) => (await host.health()).node_id));
    const creator = await hosts[0].connect();
    const works = [];
    for (const [name, example] of Object.entries(CASES)) {
      for (const [means, edit] of Object.entries(MEANS)) {
        works.push({
          ...example,
          edit,
          name: `${name}, by ${means}`,
          id: await creator.create(example.base),
        });
      }
    }
    await apart(hosts, async (client, side) => {
      for (const { edit, id, sides, cut } of works) {
        if (side < sides.length) await edit(client, id, sides[side], cut);
      }
    });

    for (const { id, name, sides, texts = sides, wordings } of works) {
      const { text, conflicts } = await stateOn(hosts, id);
      expect(texts, name).toContain(text);
      const listed = conflicts.map((conflict) => wordingsOf(conflict).sort());
      expect(listed, name).toEqual(wordings === undefined ? [] : [wordings.toSorted()]);
      for (const { start, end, alternatives } of conflicts) {
        expect(text.slice(start, end), name).toBe(alternatives[0].text);
        for (const { text: wording, node_id } of alternatives) {
          const asOnThatNode = text.slice(0, start) + wording + text.slice(end);
          expect(asOnThatNode, name).toBe(sides[nodeIds.indexOf(node_id)]);
        }
      }
    }
  });
});

describe('a conflict', () => {
  const DAYS = ['Tuesday', 'Wednesday'];

  it.runIf(IS_LONG)(
    'that two nodes resolve apart is open again only if they chose differently',
    async () => {
      const hosts = await Host.mesh(2);
      const creator = await hosts[0].connect();
      const works = [];
      for (const edit of Object.values(MEANS)) {
        for (const choices of [
          DAYS,
          ['Friday', 'Sunday'],
          ['Friday', 'Friday'],
          [DAYS[1], DAYS[1]],
        ]) {
          works.push({ edit, choices, work_id: await creator.create('On Monday.') });
        }
      }
      await apart(hosts, async (client, side) => {
        for (const { edit, work_id } of works) await edit(client, work_id, `On ${DAYS[side]}.`);
      });
      await apart(hosts, async (client, side) => {
        for (const { work_id, choices } of works) {
          const [{ conflict_id }] = await client.call('work_conflicts', { work_id });
          await client.call('work_resolve', { work_id, conflict_id, text: choices[side] });
        }
      });

      for (const { work_id, choices } of works) {
        const { text, conflicts } = await stateOn(hosts, work_id);
        expect(choices.map((day) => `On ${day}.`)).toContain(text);
        const listed = conflicts.map((conflict) => wordingsOf(conflict).sort());
        expect(listed).toEqual(choices[0] === choices[1] ? [] : [choices]);
      }
    },
  );

  it.runIf(IS_LONG)(
    'stays open through edits and a restart, and one resolve closes it everywhere',
    async () => {
      const hosts = await Host.mesh(2);
      const work_id = await (await hosts[0].connect()).create('On Monday, at six.');
      await apart(hosts, (client, side) => client.revise(work_id, `On ${DAYS[side]}, at six.`));
      const [{ conflict_id, alternatives }] = (await stateOn(hosts, work_id)).conflicts;
      const other = alternatives[1].text;

      await MEANS.keystrokes(await hosts[0].connect(), work_id, 'On Friday, at six.');
      await sameDigest(hosts);
      const base_version = await (await hosts[1].connect()).call('work_version', { work_id });
      const delta = { work_id, base_version, ops: opsOf([0, 2, '😀 on']) };
      await (await hosts[1].connect()).call('work_merge_delta', delta);
      await apart(hosts, () => {});
      expect(await stateOn(hosts, work_id)).toMatchObject({
        text: '😀 on Friday, at six.',
        conflicts: [
          { conflict_id, start: 5, end: 11, alternatives: [{ text: 'Friday' }, { text: other }] },
        ],
      });

      const listener = await hosts[1].connect();
      await listener.subscribe('conflicts', work_id);
      await (await hosts[0].connect()).call('work_resolve', { work_id, conflict_id, text: other });
      const event = {
        type: 'work_conflicts_changed',
        payload: { work_be_id: work_id, conflict_count: 0 },
      };
      await eventually(() => expect(listener.events.map((frame) => frame.event)).toEqual([event]));
      expect(await stateOn(hosts, work_id)).toEqual({
        text: `😀 on ${other}, at six.`,
        conflicts: [],
      });
      for (const host of hosts) {
        await host.stop();
        await host.expectVerified();
      }
    },
  );
});

describe('a structured document', () => {
  it.runIf(IS_LONG)(
    'shows concurrent texts of a span as the same alternatives on every node',
    async () => {
      const hosts = await Host.mesh(2);
      const creator = await hosts[0].connect();
      const setText = (text) => [{ SetSpanText: { span_id: 2, text } }];
      const document_id = await creator.call('document_create', {
        assertions: [
          { CreateNode: { node_id: 1, kind: 'note' } },
          { CreateSpan: { span_id: 2 } },
          { AttachSpanToNode: { node_id: 1, span_id: 2, ordinal: 0 } },
          ...setText('first'),
        ],
      });
      const versions = [await creator.call('document_version', { document_id })];
      const add = async (client, text) =>
        versions.push(
          await client.call('document_add', { document_id, assertions: setText(text) }),
        );
      const expectEverywhere = async (text, version = undefined) => {
        for (const client of await Promise.all(hosts.map((host) => host.connect()))) {
          const { root } = await client.call('document_materialize', {
            document_id,
            root_id: 1,
            version,
          });
          expect(root.spans).toEqual([{ span_id: 2, text, annotations: [] }]);
        }
      };

      await apart(hosts, (client, side) => add(client, ['left', 'right'][side]));
      await expectEverywhere({ Alternatives: ['left', 'right'] });
      await add(await hosts[1].connect(), 'settled');
      await sameDigest(hosts);
      await expectEverywhere({ Single: 'settled' });
      for (const [at, text] of ['first', 'left', 'right', 'settled'].entries()) {
        await expectEverywhere({ Single: text }, versions[at]);
      }
      await hosts[0].stop();
      await hosts[0].expectVerified();
    },
  );
});
