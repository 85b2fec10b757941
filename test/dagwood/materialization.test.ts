import { describe, expect, it } from 'vitest';
import { AlternativeSet } from '../../src/dagwood/index.js';
import { eachSeed } from '../support/seeded.js';
import * as say from '../support/structure.js';
import { Sketch } from './sketch.js';

/** What one history leads to. */
function inOrder(...steps) {
  const sketch = new Sketch();
  const end = steps.reduce((tip, payloads) => sketch.after(tip, ...payloads), sketch.start());
  return { node: sketch.node(end), span: sketch.span(end), document: sketch.document(end) };
}

/** What two concurrent sides, and then `later`, lead to. It must not matter which came first. */
function merged(base, left, right, later = []) {
  const [result, mirrored] = [
    [left, right],
    [right, left],
  ].map(([first, second]) => {
    const sketch = new Sketch();
    const fork = sketch.start(...base);
    const end = sketch.merge(sketch.after(fork, ...first), sketch.after(fork, ...second), ...later);
    return { node: sketch.node(end), span: sketch.span(end) };
  });
  expect(mirrored).toEqual(result);
  return result;
}

const nodes = (...ids) => ids.map((id) => say.createNode(id));
const childIds = ({ node }) => node.children.map((child) => child.node_id);
const spanIds = ({ node }) => node.spans.map((span) => span.span_id);
const SPAN = [say.createSpan(1), say.setText(1, 'Monday')];
const FAMILY = [...nodes(1, 2), say.attachChild(1, 2)];

describe('a document', () => {
  it('is the tree under the node with its id', () => {
    const { document } = inOrder([
      ...[say.createNode(1, 'doc'), say.createNode(2), say.attachChild(1, 2)],
      ...[...SPAN, say.attachSpan(2, 1), say.createAnnotation(7, 'bold', '{}')],
      ...[say.annotateSpan(1, 7), say.annotateNode(1, 7)],
    ]);
    const annotations = [{ annotation_id: 7, kind: 'bold', payload: '{}' }];
    const spans = [{ span_id: 1, text: { Single: 'Monday' }, annotations }];
    const children = [{ node_id: 2, kind: 'p', children: [], spans, annotations: [] }];
    expect(document).toEqual({
      doc_id: 1,
      root: { node_id: 1, kind: 'doc', children, spans: [], annotations },
    });
  });

  it('has no root if that node is missing or deleted', () => {
    expect(inOrder([]).document).toEqual({ doc_id: 1, root: null });
    expect(inOrder(nodes(1), [say.deleteNode(1)]).document).toEqual({ doc_id: 1, root: null });
  });

  it('gives null for what is missing or deleted, and leaves it out of its parent', () => {
    expect(inOrder([say.setText(1, 'never created')])).toMatchObject({ node: null, span: null });
    const result = inOrder(
      [...FAMILY, ...SPAN, say.attachSpan(1, 1), say.attachChild(1, 9), say.attachSpan(1, 9)],
      [say.deleteNode(2), say.deleteSpan(1)],
    );
    expect([childIds(result), spanIds(result), result.span]).toEqual([[], [], null]);
  });

  it('shows an assertion that is added later at a position in the view', () => {
    const { dagWood, store } = new Sketch();
    const early = dagWood.newPosition();
    const view = dagWood.traceView(dagWood.newPositionAfter(early));
    expect(store.materializeSpan(view, 1)).toBeNull();
    store.add(early, say.createSpan(1));
    store.add(dagWood.newPositionAfter(view.reference), say.setText(1, 'out of view'));
    expect(store.materializeSpan(view, 1).text).toEqual({ Single: '' });
  });
});

describe("a span's text", () => {
  const [tuesday, wednesday] = [[say.setText(1, 'Tuesday')], [say.setText(1, 'Wednesday')]];

  it('is empty until it is set', () => {
    expect(inOrder([say.createSpan(1)]).span.text).toEqual({ Single: '' });
  });

  it('is that of the highest position on a branch, whenever it was added', () => {
    const sketch = new Sketch();
    const low = sketch.start(say.createSpan(1));
    const high = sketch.after(low, ...wednesday);
    sketch.say(low, tuesday);
    expect(sketch.span(high).text).toEqual({ Single: 'Wednesday' });
    expect(sketch.span(low).text).toEqual({ Single: 'Tuesday' });
  });

  it('is the last one added at one position', () => {
    expect(inOrder([...SPAN, ...wednesday, ...tuesday]).span.text).toEqual({ Single: 'Tuesday' });
  });

  it('keeps concurrent wordings, in ascending order, and not the one that they replaced', () => {
    const { text } = merged(SPAN, wednesday, tuesday).span;
    expect(text).toEqual({ Alternatives: ['Tuesday', 'Wednesday'] });
    expect(AlternativeSet.values(text)).toEqual(['Tuesday', 'Wednesday']);
  });

  it('counts equal wordings once', () => {
    const { text } = merged(SPAN, tuesday, tuesday).span;
    expect([text, AlternativeSet.values(text)]).toEqual([{ Single: 'Tuesday' }, ['Tuesday']]);
  });

  it('is replaced by a write after a fork', () => {
    expect(merged(SPAN, [], tuesday).span.text).toEqual({ Single: 'Tuesday' });
  });

  it('is settled by a write after a merge', () => {
    const { span } = merged(SPAN, tuesday, wednesday, [say.setText(1, 'Friday')]);
    expect(span.text).toEqual({ Single: 'Friday' });
  });

  it('survives the span being created twice', () => {
    expect(inOrder(SPAN, [say.createSpan(1)]).span.text).toEqual({ Single: 'Monday' });
    expect(merged([], SPAN, [say.createSpan(1)]).span.text).toEqual({ Single: 'Monday' });
  });
});

describe('a delete', () => {
  const [edit, deletion] = [[say.setText(1, 'Tuesday')], [say.deleteSpan(1)]];

  it('removes a span whose text it has seen', () => {
    expect(merged(SPAN, deletion, []).span).toBeNull();
  });

  it('stands as the empty wording beside a concurrent edit, until a later change settles it', () => {
    expect(merged(SPAN, deletion, edit).span.text).toEqual({ Alternatives: ['', 'Tuesday'] });
    expect(merged(SPAN, deletion, edit, edit).span.text).toEqual({ Single: 'Tuesday' });
    expect(merged(SPAN, deletion, edit, deletion).span).toBeNull();
  });

  it('of a span is undone by a later text, or by creating it again with none', () => {
    expect(inOrder(SPAN, deletion, edit).span.text).toEqual({ Single: 'Tuesday' });
    expect(inOrder(SPAN, deletion, [say.createSpan(1)]).span.text).toEqual({ Single: '' });
  });

  it('of a node hides concurrent edits inside it, which return when it is created again', () => {
    const base = [...nodes(1), ...SPAN, say.attachSpan(1, 1)];
    const { node, span } = merged(base, [say.deleteNode(1)], edit);
    expect([node, span.text]).toEqual([null, { Single: 'Tuesday' }]);
    expect(merged(base, [say.deleteNode(1)], edit, nodes(1)).node.spans).toEqual([span]);
  });

  it('yields to a concurrent create', () => {
    expect(merged(nodes(1), [say.deleteNode(1)], [say.createNode(1, 'h1')]).node.kind).toBe('h1');
  });
});

describe.each([
  ['children', childIds, say.createNode, say.attachChild, say.detachChild],
  ['spans', spanIds, say.createSpan, say.attachSpan, say.detachSpan],
])("a node's %s", (_name, idsOf, create, attach, detach) => {
  const base = [...nodes(1), ...[2, 3, 10].map((id) => create(id)), attach(1, 3, 5)];

  it('can be detached, and attached again', () => {
    expect(idsOf(inOrder(base, [detach(1, 3)]))).toEqual([]);
    expect(idsOf(inOrder(base, [detach(1, 3)], [attach(1, 3)]))).toEqual([3]);
  });

  it('stay if an attach is concurrent with the detach', () => {
    expect(idsOf(merged(base, [detach(1, 3)], [attach(1, 3, 6)]))).toEqual([3]);
    expect(idsOf(merged(base, [detach(1, 3)], []))).toEqual([]);
  });

  it('are ordered by ordinal, and then by id', () => {
    expect(idsOf(inOrder(base, [attach(1, 2, 2 ** 32 - 1), attach(1, 10, 0)]))).toEqual([10, 3, 2]);
    expect(idsOf(merged(base, [attach(1, 10, 5)], [attach(1, 2, 5)]))).toEqual([2, 3, 10]);
  });

  it('appear once, at the latest ordinal or the lowest of concurrent ones', () => {
    expect(idsOf(inOrder(base, [attach(1, 2, 1)], [attach(1, 2, 9)]))).toEqual([3, 2]);
    expect(idsOf(merged(base, [attach(1, 2, 1)], [attach(1, 2, 9)]))).toEqual([2, 3]);
  });
});

describe('an id that is created twice', () => {
  const [h1, h2] = [[say.createNode(1, 'h1')], [say.createNode(1, 'h2')]];

  it('takes the later kind, or the least of concurrent ones', () => {
    expect(inOrder(h1, h2).node.kind).toBe('h2');
    expect(merged([], h1, h2).node.kind).toBe('h1');
  });

  it("takes an annotation's kind and payload together", () => {
    const base = [...nodes(1), say.annotateNode(1, 7)];
    const sides = [[say.createAnnotation(7, 'a', 'z')], [say.createAnnotation(7, 'b', 'y')]];
    expect(merged(base, ...sides).node.annotations).toMatchObject([{ kind: 'a', payload: 'z' }]);
    expect(inOrder(base, ...sides).node.annotations).toMatchObject([{ kind: 'b', payload: 'y' }]);
  });
});

it('lists annotations once each, by id, until they are deleted', () => {
  const base = [...nodes(1), ...[10, 2, 3].map((id) => say.createAnnotation(id))];
  const attached = [10, 3, 2, 10].map((id) => say.annotateNode(1, id));
  const { node } = inOrder(base, attached, [say.deleteAnnotation(3)]);
  expect(node.annotations.map((annotation) => annotation.annotation_id)).toEqual([2, 10]);
});

it('shows a shared child under each parent, as separate objects', () => {
  const edges = [say.attachChild(1, 3), say.attachChild(2, 4), say.attachChild(3, 4)];
  const [left, right] = inOrder([...FAMILY, ...nodes(3, 4), ...edges]).node.children;
  expect(left.children).toMatchObject([{ node_id: 4 }]);
  expect(right.children).toEqual(left.children);
  expect(right.children[0]).not.toBe(left.children[0]);
});

it('cuts a cycle where a node would appear inside itself', () => {
  const { node } = merged(nodes(1, 2), [say.attachChild(1, 2)], [say.attachChild(2, 1)]);
  expect(node.children).toMatchObject([{ node_id: 2, children: [] }]);
  expect(childIds(inOrder([...nodes(1), say.attachChild(1, 1)]))).toEqual([]);
});

it('agrees with a naive model in every view of random histories', () =>
  eachSeed(60, (dice) => {
    const sketch = new Sketch();
    const model = new say.NaiveStructure();
    const positions = [sketch.dagWood.root()];
    model.after([]);
    const pickPoint = () =>
      positions.length - 1 - dice.below(Math.min(positions.length, dice.pick([3, 100])));

    for (let step = 0; step < 150; step++) {
      const [a, b] = [pickPoint(), pickPoint()];
      if (dice.chance(0.8)) {
        const payload = say.randomPayload(dice);
        sketch.say(positions[a], [dice.chance(0.5) ? payload : JSON.stringify(payload)]);
        model.add(a, payload);
      } else if (dice.chance(0.6)) {
        positions[model.after([a])] = sketch.after(positions[a]);
      } else {
        positions[model.after([a, b])] = sketch.merge(positions[a], positions[b]);
      }
    }
    positions.forEach((position, point) => {
      const [expected, id] = [model.at([point]), dice.pick(say.IDS)];
      expect(sketch.json(position, id)).toBe(JSON.stringify(expected.document(id)));
      expect(sketch.span(position, id)).toEqual(expected.span(id));
    });
  }));
