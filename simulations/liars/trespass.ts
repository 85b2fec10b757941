// A lying member's attempts on a work that it may not edit. Nothing else is wrong with them.
import { clubBodies } from '../../src/access/club-bodies.js';
import { amendmentBody, deedCreation } from '../../src/access/deed.js';
import { encodeAssertions } from '../../src/content/assertions.js';
import { type Author, PUBLIC_CLUB } from '../../src/content/terms.js';
import { type BlockRef, blockRefOf } from '../../src/ledger/block.js';
import { type Change, type ChangeRef, nameChange, refOf } from '../../src/ledger/change.js';
import type { Hash } from '../../src/ledger/hash.js';
import type { Node } from '../../src/node/node.js';
import { refsOf } from '../../src/node/version.js';
import { present } from '../../src/runtime/invariant.js';
import { TRESPASS } from '../checkers/rights.js';
import type { Dice } from '../world/dice.js';

export interface Trespass {
  /** Each goes in a block of its own. */
  readonly changes: readonly Change[];
  readonly seen: readonly BlockRef[];
}

/** `undefined` if the node does not hold the work. */
export function trespassOn(node: Node, id: number, dice: Dice): Trespass | undefined {
  if (node.reader.find(id) === undefined) return undefined;
  // A liar may read all of its own node.
  const { library, ledger } = node['replica'];
  const work = node.reader.open(id);
  const owner = present(node.access.standingOf(work.subject).owner ?? undefined);

  const change = (
    subject: Hash,
    parents: ChangeRef[],
    author: Author,
    body?: Uint8Array,
  ): Change => {
    const dot = { writer: dice.below(2 ** 32), counter: 0 };
    const insert = {
      kind: 'insert',
      parent: null,
      side: 'right',
      text: TRESPASS,
      replaces: false,
    } as const;
    body ??= encodeAssertions([insert], dot);
    return nameChange({ subject, parents, author, origin: node.id, body, ...dot });
  };
  const editAs = (author: Author): Change =>
    change(work.subject, refsOf(work, work.history.heads()), author);
  const deed = deedCreation(work.subject);
  const attempts = [
    [editAs(null)],
    [
      deed,
      change(deed.hash, [refOf(deed)], null, amendmentBody({ edit: PUBLIC_CLUB })),
      editAs(null),
    ],
  ];
  // A node at which the owner has signed in is trusted with the account.
  if (!node.access.accounts.grantsOf(owner).includes(node.id)) {
    const proof = { nonce: dice.hex(16), signature: dice.hex(64) };
    const grant = clubBodies.act({ type: 'sign-in', node: node.id, proof });
    const creation = refOf(present(library.open(owner)).stored.log.stamp(0));
    attempts.push([editAs(owner)], [change(owner, [creation], null, grant), editAs(owner)]);
  }
  return { changes: dice.pick(attempts), seen: ledger.heads().map(blockRefOf) };
}
