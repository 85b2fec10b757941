import { decodeAssertions, encodeAssertions } from '../../src/content/assertions.js';
import { draftCreation, draftEdit, draftResolve } from '../../src/content/drafting.js';
import { Work } from '../../src/content/work.js';
import { nameChange, refOf } from '../../src/ledger/change.js';
import { byHash } from '../../src/ledger/hash.js';

/** One copy of a work that makes and takes real changes, with no ledger or store under it. */
export class WorkCopy {
  readonly changes = [];
  work = this.emptyWork();

  static creation(text, writer = 1) {
    return changeOf(null, { writer, counter: 0 }, [], draftCreation(text));
  }

  constructor(creation) {
    this.take(creation);
  }

  /** Goes on from a snapshot, as a node does after a restart. */
  reload() {
    const columns = this.work.snapshot();
    this.work = this.emptyWork();
    this.work.restore(columns);
  }

  /** The same changes in the same order, never viewed or reloaded. */
  replayed() {
    const copy = new WorkCopy(this.changes[0]);
    for (const change of this.changes) copy.take(change);
    return copy;
  }

  emptyWork() {
    return new Work((revision) => this.changes[revision].hash);
  }

  has(change) {
    return this.work.history.find(change) !== undefined;
  }

  heads() {
    return this.work.history.heads().map((revision) => this.changes[revision]);
  }

  view(changes = this.heads()) {
    return this.work.view(changes.map((change) => this.work.history.find(change)));
  }

  text(changes = this.heads()) {
    return this.view(changes).text();
  }

  textAt(revision) {
    return this.work.view(this.work.history.headsUpTo(revision)).text();
  }

  /** With all that is this copy's own numbering put into names that every copy shares. */
  conflicts(changes = this.heads()) {
    return this.view(changes)
      .conflicts()
      .map(({ id, start, end, alternatives }) => {
        const credits = alternatives.map(({ edit }) => this.changes[edit].hash);
        return { id, start, end, texts: alternatives.map(({ text }) => text), credits };
      });
  }

  /** Makes the change, and does not apply it. */
  draft(dot, splices, parents = this.heads()) {
    return this.assert(dot, draftEdit(this.view(parents), splices), parents);
  }

  assert(dot, assertions, parents = this.heads()) {
    return changeOf(this.changes[0].hash, dot, parents, assertions);
  }

  edit(dot, splices, parents = this.heads()) {
    return this.takeHonest(this.draft(dot, splices, parents));
  }

  resolve(dot, id, text) {
    return this.takeHonest(
      this.assert(dot, draftResolve(this.view(), this.work.conflict(id), text)),
    );
  }

  takeHonest(change) {
    if (!this.take(change)) throw new Error('an honest change was judged invalid');
    return change;
  }

  /** Whether the change is valid. */
  take(change) {
    if (this.has(change)) return true;
    const parents = change.parents.map((parent) => this.work.history.find(parent));
    const assertions = decodeAssertions(change.body, change);
    const checked = assertions && this.work.check(parents, assertions);
    if (checked === undefined) return false;
    this.changes.push(change);
    this.work.apply(change, checked);
    return true;
  }
}

function changeOf(subject, dot, parents, assertions) {
  const body = encodeAssertions(assertions, dot);
  const refs = parents.map(refOf).sort(byHash);
  return nameChange({ subject, author: null, origin: null, ...dot, parents: refs, body });
}
