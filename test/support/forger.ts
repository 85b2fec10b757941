import { clubBodies } from '../../src/access/club-bodies.js';
import { encodeAssertions } from '../../src/content/assertions.js';
import { draftCreation } from '../../src/content/drafting.js';
import { blockRefOf, signBlock } from '../../src/ledger/block.js';
import { nameChange, refOf, subjectOf } from '../../src/ledger/change.js';
import { Identity } from '../../src/ledger/identity.js';
import { encodePack } from '../../src/ledger/pack.js';

/** Makes blocks and changes by hand, as a node with other software could. */
export class Forger {
  readonly identity;
  private counter = 0;

  constructor(readonly secretKey) {
    this.identity = new Identity(secretKey);
  }

  creation(text, fields = {}) {
    return this.change(null, [], draftCreation(text), fields);
  }

  /** A change that follows `parent` and puts text at the start of its work. */
  prepend(parent, text, fields = {}) {
    const insert = { kind: 'insert', parent: null, side: 'right', text };
    return this.change(subjectOf(parent), [parent], [insert], fields);
  }

  change(subject, parents, assertions, fields = {}) {
    const dot = { writer: 77, counter: this.counter++, ...fields };
    const body = encodeAssertions(assertions, dot);
    const refs = parents.map(refOf);
    return nameChange({ subject, author: null, origin: null, parents: refs, body, ...dot });
  }

  block(previous, changes, seen = []) {
    return signBlock(this.identity, {
      sequence: previous === null ? 0 : previous.sequence + 1,
      previous: previous?.hash ?? null,
      seen: seen.map(blockRefOf),
      time: 1_800_000_000,
      changes,
    });
  }
}

export function packOf(...blocks) {
  return encodePack(blocks).bytes;
}

/** A change of `origin`'s, which carries what a person has signed. `claim` may differ from that. */
export function actOf({ node }, person, origin, signed, claim = {}) {
  const { accounts, clubs } = node.access;
  const subject = clubs.get(clubs.named(person.name)[0]);
  const proof = accounts.proofBy(new Identity(person.secretKey), subject, signed);
  const body = clubBodies.act({ type: signed.purpose, ...signed, ...claim, proof });
  const { log, history } = node.replica.library.open(subject).stored;
  const parents = history.heads().map((revision) => refOf(log.stamp(revision)));
  return nameChange({
    subject,
    author: null,
    origin,
    writer: 6,
    counter: history.length,
    parents,
    body,
  });
}
