import { describe, expect, it } from 'vitest';
import { linkBodies } from '../../src/content/link.js';
import { nameChange } from '../../src/ledger/change.js';
import { Cluster, expectConverged, showsAll } from '../support/cluster.js';
import { eachSeed } from '../support/seeded.js';

const END = { kind: 'single', workContext: null, originalContext: null };

function link(member, id, start, end, key = undefined, version = undefined) {
  const origin = { ...END, range: { start, end }, version };
  return member.node.hypertext.links.create(1, { origin: id, destination: id }, { origin }, key);
}

function marked(member, linkId) {
  const { works, ends } = member.node.hypertext.links.read(linkId);
  const { start, end } = ends.origin[0].passage.now;
  return [...member.text(works.origin)].slice(start, end).join('');
}

async function apart(text) {
  const cluster = new Cluster();
  const [a, b] = await cluster.mesh('a', 'b');
  const id = a.create(text);
  await cluster.run();
  const meet = async () => {
    cluster.hub.heal('a', 'b');
    await cluster.run(60_000);
    await expectConverged([a, b]);
  };
  return { cluster, a, b, id, meet, cut: () => cluster.hub.cut('a', 'b') };
}

describe('a link', () => {
  it.each([
    ['an insert at its start', [4, 0, 'very '], 'big red dog'],
    ['an insert at its end', [15, 0, 's'], 'big red dog'],
    ['an insert inside', [8, 0, 'old '], 'big old red dog'],
    ['its first word replaced', [4, 3, 'huge'], ' red dog'],
    ['its last word replaced', [12, 3, 'fox'], 'big red '],
    ['a deletion over its edge', [0, 8, ''], 'red dog'],
    ['all its text replaced', [4, 11, 'cat'], ''],
  ])('marks what is left of its words after %s elsewhere', async (_, patch, expected) => {
    const { a, b, id, cut, meet } = await apart('The big red dog ran.');
    cut();
    const linkId = link(a, id, 4, 15);
    b.patch(id, patch);
    await meet();
    expect([marked(a, linkId), marked(b, linkId)]).toEqual([expected, expected]);
  });

  it('marks the word that is shown when both sides made the same edit, and after later ones', async () => {
    const { cluster, a, b, id, cut, meet } = await apart('see teh house');
    cut();
    const links = [a, b].map((member) => {
      member.patch(id, [4, 3, 'the']);
      return link(member, id, 4, 7);
    });
    await meet();
    expect(links.map((each) => marked(a, each))).toEqual(['the', 'the']);
    a.patch(id, [0, 5, '']);
    await cluster.run();
    expect(links.map((each) => marked(b, each))).toEqual(['he', 'he']);
  });

  it('is listed in pages that are bounded in size', async () => {
    const a = await new Cluster().start('a');
    const id = a.create('');
    const origin = { ...END, excerpt: 'e'.repeat(250_000) };
    const { links } = a.node.hypertext;
    for (let count = 0; count < 70; count++)
      links.create(1, { origin: id, destination: id }, { origin });
    const first = await links.ofWork(id, { limit: 100 }, showsAll);
    const rest = await links.ofWork(id, { limit: 100, after: first.items.at(-1).id }, showsAll);
    expect([first.isCut, rest.isCut, first.items.length + rest.items.length]).toEqual([
      true,
      false,
      70,
    ]);
  });

  it('marks its words again when a restore brings them back', async () => {
    const a = await new Cluster().start('a');
    const id = a.create('The big red dog ran.');
    const linkId = link(a, id, 4, 15);
    a.patch(id, [0, 20, 'Nothing.']);
    a.node.grabs.grab(a.subject(id), 1);
    a.node.editor.restore(1, id, 0);
    expect(marked(a, linkId)).toBe('big red dog');
  });

  it('does not come to mark words that were deleted before it was made', async () => {
    const a = await new Cluster().start('a');
    const id = a.create('red');
    a.patch(id, [0, 0, 'big ']);
    a.patch(id, [7, 0, ' dog']);
    a.patch(id, [4, 3, '']);
    const linkId = link(a, id, 0, 8);
    a.node.grabs.grab(a.subject(id), 1);
    a.node.editor.restore(1, id, 0);
    expect([a.text(id), marked(a, linkId)]).toEqual(['red', '']);
    a.node.editor.restore(1, id, 1);
    expect([a.text(id), marked(a, linkId)]).toEqual(['big red', 'big ']);
  });

  it('runs from its first character that is left to its last, whatever two nodes do', () =>
    eachSeed(6, async (dice) => {
      let next = 0x4e00;
      const fresh = (length) => Array.from({ length }, () => String.fromCodePoint(next++)).join('');
      const { cluster, a, b, id, cut, meet } = await apart(fresh(60));
      const originals = new Map();
      for (let round = 0; round < 3; round++) {
        cut();
        for (let count = 0; count < 20; count++) {
          const member = dice.pick([a, b]);
          const text = member.text(id);
          const start = dice.below(text.length);
          const end = Math.min(start + 1 + dice.below(8), text.length);
          if (dice.chance(0.4)) originals.set(link(member, id, start, end), text.slice(start, end));
          else member.patch(id, [start, dice.below(end - start), fresh(dice.below(5))]);
        }
        await cluster.run();
        await meet();
      }
      const text = a.text(id);
      for (const [linkId, original] of originals) {
        const left = [...original]
          .map((character) => text.indexOf(character))
          .filter((at) => at >= 0);
        const expected = left.length === 0 ? '' : text.slice(left[0], left.at(-1) + 1);
        expect([marked(a, linkId), marked(b, linkId)]).toEqual([expected, expected]);
      }
      const listed = await b.node.hypertext.links.ofWork(id, { limit: 1000 }, showsAll);
      expect(new Set(listed.items.map((each) => each.id))).toEqual(new Set(originals.keys()));
    }));

  it('keeps concurrent updates side by side, and outlives a deletion that had not seen one', async () => {
    const { cluster, a, b, id, cut, meet } = await apart('text');
    const [updated, deleted] = [link(a, id, 0, 1), link(a, id, 1, 2)];
    await cluster.run();
    cut();
    const update = (member, linkId, excerpt) =>
      member.node.hypertext.links.update(1, linkId, { destination: { ...END, excerpt } });
    update(a, updated, 'by a');
    update(b, updated, 'by b');
    update(a, deleted, 'still wanted');
    b.node.hypertext.links.delete(1, deleted);
    await meet();
    const excerpts = (member, linkId) =>
      member.node.hypertext.links.read(linkId).ends.destination.map(({ excerpt }) => excerpt);
    expect(excerpts(a, updated).toSorted()).toEqual(['by a', 'by b']);
    expect(excerpts(b, updated)).toEqual(excerpts(a, updated));
    expect(excerpts(b, deleted)).toEqual(['still wanted']);
    expect(b.node.hypertext.links.count).toBe(2);
    update(b, updated, 'settled');
    expect(excerpts(b, updated)).toEqual(['settled']);
  });

  it('is one link when a keyed request reaches two nodes', async () => {
    const { a, b, id, cut, meet } = await apart('text');
    const [key, version] = [{ clientId: 'c', counter: 1 }, a.node.reader.version(id)];
    cut();
    b.patch(id, [0, 0, 'more ']);
    expect(link(a, id, 0, 4, key, version)).toBe(link(b, id, 0, 4, key, version));
    await meet();
    expect(a.node.hypertext.links.count).toBe(1);
    expect(() => link(a, id, 0, 4, key)).toThrow('needs each range');
  });

  it('is neither read nor written by an edit', async () => {
    const cluster = new Cluster();
    let a = await cluster.start('a');
    const id = a.create('x'.repeat(2000));
    const links = Array.from({ length: 200 }, (_, at) => link(a, id, at, at + 5));
    a = await cluster.restart(a);
    a.store.readKeys = [];
    a.patch(id, [0, 0, 'y']);
    await cluster.run();
    expect(a.store.readKeys.filter((key) => /^index\/(link|filed)\//.test(key))).toEqual([]);
    expect(a.node.hypertext.links.read(links[7]).ends.origin[0].passage.now).toEqual({
      start: 8,
      end: 13,
    });
    expect(a.node.hypertext.links.lastRevision(links[7])).toBe(0);
  });

  it('is read without its range if a liar made it name what the work lacks', async () => {
    const a = await new Cluster().start('a');
    const id = a.create('text');
    const { pin } = a.node.hypertext.links.open(link(a, id, 0, 4)).link.alternatives('origin')[0];
    const lies = [
      { ...pin, last: { ...pin.last, offset: 4 } },
      { ...pin, heads: [{ ...pin.heads[0], counter: 9 }] },
      { ...pin, heads: [pin.heads[0], pin.heads[0]] },
    ];
    const forge = (body) => {
      const fields = {
        subject: null,
        author: null,
        origin: null,
        writer: 1,
        counter: 0,
        parents: [],
      };
      return a.node.scribe.write(nameChange({ ...fields, body }), 1).id;
    };
    const works = { origin: a.subject(id), destination: '0'.repeat(64) };
    for (const lie of lies) {
      const linkId = forge(
        linkBodies.create({ works, origin: { ...END, pin: lie }, destination: { ...END, pin } }),
      );
      const { ends } = a.node.hypertext.links.read(linkId);
      expect([ends.origin[0].passage, ends.destination[0].passage]).toEqual([undefined, undefined]);
    }
    const reversed = { ...END, pin: { ...pin, first: pin.last, last: pin.first } };
    expect(marked(a, forge(linkBodies.create({ works, origin: reversed, destination: END })))).toBe(
      '',
    );
    expect(() => forge(linkBodies.create({ works, origin: END }))).toThrow('invalid change');
  });
});

describe('an endorsement', () => {
  it('that is given again outlives a retraction that had not seen that', async () => {
    const { cluster, a, b, id, cut, meet } = await apart('text');
    const [mark, subject] = [{ club: 1000, token: 1 }, a.subject(id)];
    const [atA, atB] = [a, b].map((member) => member.node.hypertext.endorsements);
    await atB.add(1, subject, [mark]);
    await cluster.run();
    cut();
    await atA.add(1, subject, [mark]);
    await atB.retract(1, subject, [mark]);
    await meet();
    expect([await atA.on([subject]), await atB.on([subject])]).toEqual([[mark], [mark]]);
    await atB.retract(1, subject, [mark]);
    await cluster.run();
    expect(await atA.on([subject])).toEqual([]);
  });
});
