import { Chain } from '../../consensus/chain.js';
import { digestOfBatch } from '../../consensus/digest.js';
import { diskKeys } from '../../consensus/disk.js';
import type {
  Batch,
  Decision,
  Message,
  PrePrepare,
  Signed,
  SlotMessage,
  Vote,
} from '../../consensus/messages.js';
import type { Keys } from '../../consensus/index.js';
import { type Charter, memberIn } from '../../src/governance/charter.js';
import type { Outcome } from '../../src/governance/events.js';
import type { Founding } from '../../src/governance/founding.js';
import { signRequest } from '../../src/governance/request.js';
import { logOf, votingKeysOf } from '../../src/governance/rules.js';
import type { Identity } from '../../src/ledger/identity.js';
import type { Dice } from '../world/dice.js';

/** Makes false consensus messages with a voter's real key, well enough to get past the parser. */
export class VoteForger {
  private readonly chain: Chain<Charter, Outcome[]>;
  private readonly keys: Keys;
  private last: Decision | undefined;

  constructor(
    private readonly identity: Identity,
    private readonly founding: Founding,
    private readonly dice: Dice,
    /** Reads the liar's own copy of the log. */
    private readonly read: (key: string) => string | undefined,
  ) {
    this.chain = new Chain({ ...logOf(founding), read });
    this.keys = votingKeysOf(identity);
  }

  /** Follows the log up to a slot. False if that slot is not the open one then. */
  enter(slot: number): boolean {
    const { chain } = this;
    while (chain.position.slot + 1 < slot) {
      const text = this.read(diskKeys.decision(chain.position.slot + 1));
      if (text === undefined) break;
      chain.append((this.last = JSON.parse(text) as Decision));
    }
    return chain.position.slot + 1 === slot;
  }

  /** What the other half of the voters is told in place of a message. */
  rivalOf(message: SlotMessage): Message[] {
    if (message.type === 'view-change') return [this.viewChange(message.view, null)];
    const batch = this.ownBatch(message.view);
    if (batch === undefined) return [];
    const commit = this.vote('commit', message.view, digestOfBatch(batch));
    if (message.type === 'pre-prepare') return [this.proposal(message, batch), commit];
    return [this.vote(message.type, message.view, digestOfBatch(batch))];
  }

  mutationOf(message: SlotMessage): Message {
    const { dice } = this;
    const view = Math.max(0, message.view + dice.pick([-1, 0, 1, 2 ** 40]));
    if (message.type === 'view-change') return this.viewChange(view, null);
    if (message.type === 'pre-prepare') {
      const { batch } = message;
      const changes = [
        { view },
        { state: dice.hex(32) },
        { voters: [this.keys.id] },
        { requests: [...batch.requests, ...batch.requests] },
      ];
      return this.proposal({ ...message, view }, { ...batch, ...dice.pick(changes) });
    }
    const digest = dice.pick([message.digest, dice.hex(32), this.chain.position.digest]);
    const vote = this.vote(dice.pick(['prepare', 'commit']), view, digest);
    return {
      ...vote,
      ...dice.pick([
        {},
        {},
        { slot: vote.slot + 1 },
        { voter: dice.pick(this.chain.position.voters) },
      ]),
    };
  }

  /** A decision, and a prepared batch, that no quorum voted for. */
  forgedCertificates(): Message[] {
    this.enter(Infinity);
    const { slot, view, voters } = this.chain.position;
    const batch = this.ownBatch(view);
    if (batch === undefined) return [];
    const votesFor = (phase: Vote['type']): readonly Signed[] => {
      const { voter, signature } = this.vote(phase, view, digestOfBatch(batch));
      return this.dice.pick([
        [{ voter, signature }],
        voters.map(() => ({ voter, signature })),
        voters.map((other) => ({ voter: other, signature })),
        this.last?.certificate.votes ?? [],
      ]);
    };
    const decision = { slot: slot + 1, batch, certificate: { view, votes: votesFor('commit') } };
    return [
      this.viewChange(view + 1, { batch, certificate: { view, votes: votesFor('prepare') } }),
      { type: 'decisions', decisions: [decision] },
    ];
  }

  /** A valid batch that nobody else would propose. It is the same each time in a slot and view. */
  private ownBatch(view: number): Batch | undefined {
    const stamp = memberIn(this.chain.state, this.identity.id)?.stamp;
    if (stamp === undefined) return undefined;
    const fields = { stamp, id: '0'.repeat(16), time: 0, acts: [{ type: 'nudge' as const }] };
    return this.chain.draft([signRequest(this.identity, this.founding.id, fields)], view);
  }

  private proposal(message: PrePrepare, batch: Batch): PrePrepare {
    const { signature } = this.vote('prepare', message.view, digestOfBatch(batch));
    return { ...message, batch, signature };
  }

  private vote(type: Vote['type'], view: number, digest: string): Vote {
    const electorate = this.chain.electorate();
    const signature = this.keys.sign(electorate.voteFor(type, view, digest));
    return { type, slot: electorate.slot, view, voter: this.keys.id, signature, digest };
  }

  private viewChange(
    view: number,
    prepared: { batch: Batch; certificate: Decision['certificate'] } | null,
  ): Message {
    const electorate = this.chain.electorate();
    const signature = this.keys.sign(electorate.changeTo(view, prepared?.certificate.view ?? null));
    return {
      type: 'view-change',
      slot: electorate.slot,
      view,
      voter: this.keys.id,
      signature,
      prepared,
    };
  }
}
