import { type BlockRef, blockRefOf, signBlock, TIME_MAX, weightOfBlocks } from '../ledger/block.js';
import { type Change, weightOfChange } from '../ledger/change.js';
import { Effort } from '../ledger/effort.js';
import type { Identity, NodeId } from '../ledger/identity.js';
import { encodePack, type Pack } from '../ledger/pack.js';
import { screenPack } from '../ledger/screening.js';
import type { Clock } from '../runtime/clock.js';
import { present } from '../runtime/invariant.js';
import { KiB } from '../runtime/limits.js';
import type { GroupCommit } from '../storage/group-commit.js';
import type { Room } from '../storage/room.js';
import type { Applied, Arrival } from './library.js';
import type { Replica } from './replica.js';

/** A block is signed early at this effort, so that no peer is long busy with one. */
const BLOCK_EFFORT_MAX = 256 * KiB;
/** With more heads than this, a block with the largest change might not fit in a pack. */
const HEADS_PER_BLOCK_MAX = 1024;

/** In place of a session's number: the change came from another node. */
export const NO_SESSION = 0;

export interface ScribeOptions {
  readonly identity: Identity;
  readonly replica: Replica;
  readonly commit: GroupCommit;
  readonly room: Room;
  readonly clock: Clock;
  readonly signed: (pack: Pack) => void;
  readonly revised: (applied: Applied, session: number) => void;
}

interface OpenBlock {
  readonly arrival: Arrival;
  readonly changes: Change[];
  readonly effort: Effort;
}

/**
 * The only writer of the replica. Our own changes take effect at once and gather in an open block,
 * which is signed before any other block is applied, so the ledger's order is the order of effect.
 */
export class Scribe {
  private open: OpenBlock | undefined;
  private invalid = 0;

  constructor(private readonly options: ScribeOptions) {}

  /** How many changes in peers' blocks have been without effect since start-up. */
  get invalidChanges(): number {
    return this.invalid;
  }

  /** Applies a valid change that this node has made, or refuses it for lack of room. */
  write(change: Change, session: number): Applied {
    const { replica, commit, room, revised } = this.options;
    const weight = weightOfChange(change);
    room.admit(weight);
    const outcome = commit.atomically(() => {
      commit.touch(weight);
      if (this.open !== undefined && this.open.effort.total + weight > BLOCK_EFFORT_MAX)
        this.sign();
      const open = (this.open ??= this.openBlock());
      const applied = replica.library.apply(change, open.arrival);
      if (applied === undefined) return undefined;
      // Its subject's log may be read back before the block is signed.
      replica.ledger.grandMap.keep(change.body, open.arrival.carrier);
      open.changes.push(change);
      open.effort.add(change);
      revised(applied, session);
      return applied;
    });
    // An invalid change has no effect, so a fault in drafting one need not stop the node.
    if (outcome === undefined) throw new Error('this node drafted an invalid change');
    return outcome;
  }

  /** Applies a peer's screened blocks. */
  accept(pack: Pack): void {
    const { identity, replica, commit, revised } = this.options;
    commit.atomically(() => {
      commit.touch(weightOfBlocks(pack.blocks));
      this.sign();
      // Another process under our key can have made the very block that was signed just now.
      const holdsOurs = pack.blocks.some((block) => block.node === identity.id);
      const verdict = holdsOurs ? screenPack(pack.bytes, replica.ledger) : undefined;
      if (verdict !== undefined && verdict.kind !== 'new') return;
      replica.accept(verdict?.pack ?? pack, (applied) => {
        if (applied === undefined) this.invalid++;
        else if (applied.isNew) revised(applied, NO_SESSION);
      });
    });
  }

  /** Signs a block over any head that is an outsider's, so that other members take that too. */
  vouch(isMember: (node: NodeId) => boolean): void {
    const { replica, commit } = this.options;
    if (replica.ledger.heads().every((head) => isMember(head.node))) return;
    commit.touch(0);
    this.open ??= this.openBlock();
    this.sign();
  }

  /** Closes the open block, if there is one. */
  sign(): void {
    if (this.open === undefined) return;
    const { arrival, changes } = this.open;
    this.open = undefined;
    this.append(arrival, changes, this.options.replica.ledger.heads());
  }

  /** A block must follow every head, so empty blocks first take up any excess of them. */
  private openBlock(): OpenBlock {
    const heads = this.options.replica.ledger.heads();
    while (heads.length > HEADS_PER_BLOCK_MAX) {
      this.append(this.nextArrival(), [], heads.splice(-HEADS_PER_BLOCK_MAX));
    }
    return { arrival: this.nextArrival(), changes: [], effort: new Effort() };
  }

  private append({ carrier }: Arrival, changes: readonly Change[], heads: BlockRef[]): void {
    const { identity, replica, signed } = this.options;
    const previous = replica.ledger.latestOf(identity.id)?.hash ?? null;
    const seen = heads.filter((head) => head.hash !== previous).map(blockRefOf);
    const { branch, sequence, time } = carrier;
    const block = signBlock(identity, { sequence, previous, seen, time, changes });
    const pack = encodePack([block], (hash) => {
      const first = present(replica.ledger.grandMap.broughtBy(hash));
      return first.branch === branch && first.sequence === sequence;
    });
    replica.ledger.append(pack);
    signed(pack);
  }

  /** Where the next block will lie. Nothing else is appended meanwhile, so this cannot move. */
  private nextArrival(): Arrival {
    const { identity, replica, clock } = this.options;
    const latest = replica.ledger.latestOf(identity.id);
    const carrier = {
      branch: latest?.branch ?? replica.ledger.branches.length,
      sequence: latest === undefined ? 0 : latest.sequence + 1,
      time: Math.min(Math.max(Math.floor(clock.now() / 1000), 0), TIME_MAX),
    };
    return { node: identity.id, carrier, past: undefined };
  }
}
