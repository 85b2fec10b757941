import { AssertionStore, DagWood } from '../../src/dagwood/index.js';

/** A DagWood and a store, where one call makes a position and its assertions. */
export class Sketch {
  readonly dagWood = new DagWood();
  readonly store = new AssertionStore();

  start(...payloads) {
    return this.say(this.dagWood.newPosition(), payloads);
  }

  after(parent, ...payloads) {
    return this.say(this.dagWood.newPositionAfter(parent), payloads);
  }

  merge(a, b, ...payloads) {
    return this.say(this.dagWood.newSuccessorAfter(a, b), payloads);
  }

  say(position, payloads) {
    for (const payload of payloads) this.store.add(position, payload);
    return position;
  }

  document(position, id = 1) {
    return this.store.materializeDocument(this.dagWood.traceView(position), id);
  }

  json(position, id = 1) {
    return this.store.materializeDocumentJson(this.dagWood.traceView(position), id);
  }

  node(position, id = 1) {
    return this.store.materializeNode(this.dagWood.traceView(position), id);
  }

  span(position, id = 1) {
    return this.store.materializeSpan(this.dagWood.traceView(position), id);
  }
}
