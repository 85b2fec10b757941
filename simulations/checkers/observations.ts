// What the checkers of governance see: JSON on disks and wires, read with no help from the node.

export interface Signed {
  readonly voter: string;
  readonly signature: string;
}

export interface SeenDecision {
  readonly slot: number;
  readonly batch: { readonly voters: readonly string[] | null };
  readonly certificate: { readonly view: number; readonly votes: readonly Signed[] };
}

export interface SeenVote extends Signed {
  readonly type: 'pre-prepare' | 'prepare' | 'commit' | 'view-change';
  readonly slot: number;
  readonly view: number;
}

export interface SeenEvent {
  readonly type: string;
  readonly node?: string;
  readonly motion?: {
    readonly type: string;
    readonly node?: string;
    readonly policy?: string;
    readonly value?: string | number | null;
  };
}

/** Who holds each key, and whether the run ever makes them lie or forget. */
export interface Roster {
  nameOf(key: string): string;
  isLiar(name: string): boolean;
  isFaulty(name: string): boolean;
}

/** The governance records in one flush. */
export interface Flush {
  readonly founding:
    { readonly id: string; readonly by: string; readonly mode: string } | undefined;
  readonly decisions: readonly { decision: SeenDecision; events: readonly SeenEvent[] }[];
  readonly promised: readonly SeenVote[] | undefined;
}

const SIGNATURE_DIGITS = 128;

export function readFlush(batch: ReadonlyMap<string, Uint8Array | undefined>): Flush {
  let founding: Flush['founding'];
  let promised: Flush['promised'];
  const decisions: SeenDecision[] = [];
  const eventsBySlot = new Map<number, SeenEvent[]>();
  for (const [key, bytes] of batch) {
    const [, id, name] =
      /^federation\/(\w+)\/(founding|outcomes|log\/decision|log\/promises)/.exec(key) ?? [];
    if (id === undefined || bytes === undefined) continue;
    const value: unknown = JSON.parse(Buffer.from(bytes).toString());
    if (name === 'founding') {
      const terms = JSON.parse(String(value).slice(SIGNATURE_DIGITS)) as {
        by: string;
        policy: { mode: string };
      };
      founding = { id, by: terms.by, mode: terms.policy.mode };
    } else if (name === 'outcomes') {
      const outcomes = value as { slot: number; events: SeenEvent[] }[];
      eventsBySlot.set(
        outcomes[0]?.slot ?? 0,
        outcomes.flatMap(({ events }) => events),
      );
    } else if (name === 'log/decision') {
      decisions.push(value as SeenDecision);
    } else {
      promised = (value as { messages: SeenVote[] }).messages;
    }
  }
  decisions.sort((a, b) => a.slot - b.slot);
  const withEvents = decisions.map((decision) => ({
    decision,
    events: eventsBySlot.get(decision.slot) ?? [],
  }));
  return { founding, decisions: withEvents, promised };
}

/** The votes in a consensus message, those in its decisions' certificates included. */
export function votesIn(text: string): SeenVote[] {
  if (!text.includes('"voter"')) return [];
  const message = JSON.parse(text) as SeenVote | { type: 'decisions'; decisions: SeenDecision[] };
  return message.type === 'decisions' ? message.decisions.flatMap(commitsOf) : [message];
}

export function commitsOf({ slot, certificate: { view, votes } }: SeenDecision): SeenVote[] {
  return votes.map((vote) => ({ ...vote, type: 'commit', slot, view }));
}
