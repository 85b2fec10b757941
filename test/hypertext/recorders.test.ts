import { describe, expect, it } from 'vitest';
import { editionOfEntries } from '../../src/content/entries.js';
import { Cluster } from '../support/cluster.js';
import { prose } from '../support/prose.js';
import { testDice } from '../support/seeded.js';

const ANY = {
  kind: 'works',
  isDirectOnly: false,
  region: null,
  authorityClubs: null,
  ids: null,
  endorsements: null,
};

function watch(member, workId, query = {}) {
  return member.node.hypertext.recorders.create({ ...ANY, workId, ...query });
}

/** It asks for no search, so what is there has been recorded unprompted. */
function recorded(member, id) {
  const { items } = member.node.hypertext.recorders.results(id, 0, 100);
  return items.map(({ element: { inner } }) => inner.Work?.work_id ?? inner.Edition.edition_id);
}

const range = (start, end) => ({ starts_inside: false, transitions: [start, end] });

describe('a recorder', () => {
  it("records once when any node's work starts to share its own, across restarts", async () => {
    const cluster = new Cluster();
    const members = await cluster.mesh('a', 'b');
    let [a] = members;
    const b = members[1];
    const dice = testDice();
    const [text, addition] = [prose(dice, 300), prose(dice, 80)];
    const [id, before, later] = [a.create(text), a.create(text), b.create(addition)];
    const recorder = watch(a, id);
    await cluster.run();
    expect(recorded(a, recorder)).toEqual([before]);

    const remote = b.create('');
    b.patch(remote, [0, 0, text.slice(100, 149)]);
    await cluster.run();
    expect(recorded(a, recorder)).toEqual([before]);
    b.patch(remote, [49, 0, text[149]]);
    // The edit is on a's disk, and not yet indexed, when a stops.
    await cluster.run(100);
    expect([a.text(remote).length, recorded(a, recorder)]).toEqual([50, [before]]);
    a = await cluster.restart(a);
    await cluster.run();
    expect(recorded(a, recorder)).toEqual([before, remote]);

    b.patch(remote, [0, 50, '']);
    await cluster.run();
    b.patch(remote, [0, 0, text]);
    b.patch(id, [0, 0, addition]);
    await cluster.run();
    expect(recorded(a, recorder)).toEqual([before, remote, later]);
    expect(a.warnings).toEqual([]);
  });

  it('follows its passage through edits, and finds a short one whole', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const text = prose(testDice(), 300);
    const id = a.create(text);
    const [long, short] = [
      watch(a, id, { region: range(100, 160) }),
      watch(a, id, { region: range(200, 212) }),
    ];
    a.patch(id, [0, 90, '']);
    await cluster.run();
    const others = [text.slice(100, 160), text.slice(195, 220), text.slice(201, 300)].map((each) =>
      a.create(each),
    );
    await cluster.run();
    expect([recorded(a, long), recorded(a, short)]).toEqual([[others[0]], [others[1]]]);
  });

  it('records a work that quotes its passage, however briefly', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const [sourceId, quoter] = [a.create(prose(testDice(), 300)), a.create('')];
    const recorders = [watch(a, sourceId), watch(a, sourceId, { region: range(100, 200) })];
    const afterQuoting = async (start) => {
      a.node.editor.quote(1, quoter, { sourceId, range: { start, end: start + 20 }, position: 0 });
      await cluster.run();
      return recorders.map((each) => recorded(a, each));
    };
    await cluster.run();
    expect(await afterQuoting(10)).toEqual([[quoter], []]);
    expect(await afterQuoting(150)).toEqual([[quoter], [quoter]]);
  });

  it('records a sharer that it turned away once that is endorsed, or unarchived', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const text = prose(testDice(), 100);
    const [id, sharer] = [a.create(text), a.create(text)];
    a.node.editor.setArchived(1, sharer, true);
    const [plain, choosy] = [watch(a, id), watch(a, id, { endorsements: [[1000, 7]] })];
    const counts = async () => {
      await cluster.run();
      return [recorded(a, plain).length, recorded(a, choosy).length];
    };
    expect(await counts()).toEqual([0, 0]);
    a.node.editor.setArchived(1, sharer, false);
    expect(await counts()).toEqual([1, 0]);
    await a.node.hypertext.endorsements.add(1, a.subject(sharer), [{ club: 1000, token: 7 }]);
    expect(await counts()).toEqual([1, 1]);
  });

  it('records stored editions if that is its kind, and holders of elements unless direct only', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const text = prose(testDice(), 100);
    const id = a.create(text);
    const recorders = [{ kind: 'transcluders' }, {}, { isDirectOnly: true }].map((query) =>
      watch(a, id, query),
    );
    await cluster.run();
    const edition_id = a.node.editor.store(1, text);
    await cluster.run();
    const holder = a.node.editor.create(
      1,
      editionOfEntries([[0, { labels: [3], inner: { Edition: { edition_id } } }]]),
    );
    await cluster.run();
    expect(recorders.map((each) => recorded(a, each))).toEqual([[edition_id], [holder], []]);
    expect(a.node.hypertext.recorders.results(recorders[1], 0, 1).items[0].isDirect).toBe(false);
  });

  it('searches no more for text that has nothing to do with it, and leaves nothing when purged', async () => {
    const cluster = new Cluster();
    const a = await cluster.start('a');
    const dice = testDice();
    const text = prose(dice, 3000);
    const recorder = watch(a, a.create(text));
    a.create(text);
    await cluster.run();
    const { transcluders, recorders } = a.node.hypertext;
    transcluders.find = () => expect.unreachable('it searched');
    a.create(prose(dice, 3000));
    await cluster.run();
    expect(a.warnings).toEqual([]);

    recorders.extinguish(recorder);
    await recorders.purge();
    await a.node.settled();
    expect([...(await a.store.entries('local/recorder/')).keys()]).toEqual(['local/recorder/roll']);
  });
});
