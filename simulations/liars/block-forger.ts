import { encodeAssertions } from '../../src/content/assertions.js';
import { draftCreation } from '../../src/content/drafting.js';
import { type Block, type BlockRef, hashBlock, signBlock } from '../../src/ledger/block.js';
import { type Change, nameChange } from '../../src/ledger/change.js';
import type { Identity } from '../../src/ledger/identity.js';
import { encodePack } from '../../src/ledger/pack.js';
import type { Message } from '../../src/replication/messages.js';
import type { Dice } from '../world/dice.js';
import type { Trespass } from './trespass.js';

/** The text of every work that must take effect nowhere. */
export const FORGED_TEXT = 'forged';

/** Makes blocks by hand, as a node with other software could. */
export class BlockForger {
  private readonly chain: Block[] = [];

  constructor(
    private readonly identity: Identity,
    private readonly dice: Dice,
  ) {}

  /** A valid block that forks the liar's chain, with the hand-made blocks that it follows. */
  fork(): Message {
    const kept = this.chain.slice(0, this.dice.below(this.chain.length + 1));
    const block = this.block(kept.at(-1), [this.creation('fork')]);
    this.chain.splice(0, Infinity, ...kept, block);
    return push(this.chain);
  }

  /** A block that must have no effect. `victim` is another member. */
  invalid(victim: string): Message {
    const { dice } = this;
    const makers = [
      () => this.block(undefined, [this.creation(FORGED_TEXT, { origin: victim })]),
      () => this.block(undefined, [this.creation(FORGED_TEXT, { author: dice.hex(32) })]),
      () => this.block(undefined, [this.creation('', { body: dice.bytes(dice.below(40)) })]),
      () => this.block(this.block(undefined, []), [this.creation(FORGED_TEXT)]),
      () => {
        const fields = { ...this.block(undefined, [this.creation(FORGED_TEXT)]), node: victim };
        const hash = hashBlock(fields);
        return { ...fields, hash, signature: this.identity.sign(hash) };
      },
    ];
    return push([dice.pick(makers)()]);
  }

  carry({ changes, seen }: Trespass): Message {
    const blocks: Block[] = [];
    for (const change of changes)
      blocks.push(this.block(blocks.at(-1), [change], blocks.length === 0 ? seen : []));
    return push(blocks);
  }

  private block(
    previous: Block | undefined,
    changes: readonly Change[],
    seen: readonly BlockRef[] = [],
  ): Block {
    const lineage = { sequence: (previous?.sequence ?? -1) + 1, previous: previous?.hash ?? null };
    return signBlock(this.identity, {
      ...lineage,
      seen,
      time: this.dice.below(2 ** 32),
      changes,
    });
  }

  private creation(text: string, fields: Partial<Change> = {}): Change {
    const dot = { writer: this.dice.below(2 ** 32), counter: 0 };
    const body = encodeAssertions(draftCreation(text), dot);
    return nameChange({
      subject: null,
      author: null,
      origin: null,
      parents: [],
      body,
      ...dot,
      ...fields,
    });
  }
}

function push(blocks: readonly Block[]): Message {
  return { type: 'push', pack: encodePack(blocks).bytes };
}
