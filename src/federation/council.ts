import {
  type Decided,
  type Decision,
  type Effects,
  type Fault,
  Replica,
  type ReplicaOptions,
  type ReplicaStatus,
} from '../../consensus/index.js';
import { type Charter, formerIn, memberIn } from '../governance/charter.js';
import type { Outcome } from '../governance/events.js';
import type { Founding } from '../governance/founding.js';
import { Membership } from '../governance/membership.js';
import { logOf, votingKeysOf } from '../governance/rules.js';
import type { Identity, NodeId } from '../ledger/identity.js';
import type { Peer } from '../replication/peer.js';
import type { Timer } from '../runtime/clock.js';
import { messageOf } from '../runtime/log.js';
import { DamageError } from '../storage/store.js';
import type { Context } from './context.js';
import { outcomesKey, type Records } from './records.js';

type Step = (now: number) => Effects<Charter, Outcome[]>;

/** Gives the PBFT replica of a federation's log its disk, links and clock. */
export class Council {
  membership: Membership;
  private readonly replica: Replica<Charter, Outcome[]>;
  /** For each node, its links that hold this log. The last one is used. */
  private readonly links = new Map<NodeId, Peer[]>();
  private timer: Timer | undefined;
  private isStopped = false;

  constructor(
    private readonly context: Context,
    private readonly founding: Founding,
    private readonly records: Records,
    /** Told of decisions in the step that applies them. It must not call back into the council. */
    private readonly decided: (outcomes: readonly Outcome[]) => void,
  ) {
    this.replica = openReplica(founding, records, context.identity, {
      isLinked: (peer, other) => context.replicator.topology.isLinked(peer, other),
      horizonOf,
    });
    this.membership = new Membership(founding.id, this.status().slot, this.charter);
  }

  get charter(): Charter {
    return this.replica.state;
  }

  status(): ReplicaStatus {
    return this.replica.status();
  }

  decision(slot: number): Decision | undefined {
    return this.replica.decision(slot);
  }

  outcomes(slot: number): Outcome[] {
    return (this.records.get(outcomesKey(slot)) ?? []) as Outcome[];
  }

  tick(): void {
    this.run((now) => this.replica.tick(now));
  }

  submit(request: string): void {
    if (!this.replica.holds(request)) this.run((now) => this.replica.submit(request, now));
  }

  sitOut(sitsOut: boolean): void {
    this.run((now) => this.replica.sitOut(sitsOut, now));
  }

  add(peer: Peer): void {
    const links = this.links.get(peer.id) ?? [];
    if (links.includes(peer)) return;
    this.links.set(peer.id, [...links, peer]);
    this.run((now) => this.replica.connect(peer.id, now));
  }

  remove(peer: Peer): void {
    const links = this.links.get(peer.id) ?? [];
    if (!links.includes(peer)) return;
    const others = links.filter((link) => link !== peer);
    if (others.length > 0) {
      // Whatever was under way on the link is lost, so the two start over on another.
      this.links.set(peer.id, others);
      this.run((now) => this.replica.connect(peer.id, now));
    } else {
      this.links.delete(peer.id);
      this.run((now) => this.replica.disconnect(peer.id, now));
    }
  }

  receive(peer: Peer, text: string): Fault | undefined {
    return this.run((now) => this.replica.receive(peer.id, text, now));
  }

  stop(): void {
    this.isStopped = true;
    this.timer?.cancel();
  }

  private run(step: Step): Fault | undefined {
    if (this.isStopped) return undefined;
    const { clock, commit } = this.context;
    const now = clock.elapsed();
    const { writes, sends, decided, fault, wakeAt } = step(now);
    commit.atomically(() => {
      // Peer.send waits for the flush of all that was written before it.
      for (const [key, text] of writes) this.records.writeLog(key, text);
      for (const { to, message } of sends) this.send(to, message);
      if (decided.length > 0) this.apply(decided);
    });
    this.timer?.cancel();
    const wake = (): void => commit.unattended(() => this.tick());
    if (wakeAt !== undefined) this.timer = clock.after(Math.ceil(wakeAt - now), wake);
    return fault;
  }

  /** A follower that does not read is sent no more. It asks again when it does. */
  private send(to: NodeId, text: string): void {
    const peer = this.links.get(to)?.at(-1);
    if (peer === undefined || (peer.isCongested && !this.membership.isVoter(to))) return;
    peer.send({ type: 'consensus', text });
  }

  private apply(decided: readonly Decided<Charter, Outcome[]>[]): void {
    for (const { decision, result } of decided)
      this.records.set(outcomesKey(decision.slot), result);
    this.membership = new Membership(this.founding.id, this.status().slot, this.charter);
    this.decided(decided.flatMap(({ result }) => result ?? []));
  }
}

export function openReplica(
  founding: Founding,
  records: Records,
  identity: Identity,
  links: Pick<ReplicaOptions<Charter, Outcome[]>, 'isLinked' | 'horizonOf'> = {},
): Replica<Charter, Outcome[]> {
  const read = (key: string): string | undefined => records.readLog(key);
  try {
    return new Replica({ ...logOf(founding), keys: votingKeysOf(identity), read, ...links });
  } catch (error) {
    throw new DamageError(messageOf(error), { cause: error });
  }
}

/** A stranger learns nothing of the log, and a former member nothing after its removal. */
function horizonOf(charter: Charter, peer: NodeId): number {
  return memberIn(charter, peer) === undefined ? (formerIn(charter, peer)?.slot ?? 0) : Infinity;
}
