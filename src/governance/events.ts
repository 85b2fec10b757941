// What a request brought about.
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Motion, Royalty } from './acts.js';

export type Event =
  /** The motion still lacks approvals. */
  | {
      readonly type: 'approved';
      readonly motion: Motion;
      readonly approvals: number;
      readonly needed: number;
    }
  | { readonly type: 'withdrawn'; readonly motion: Motion }
  /** The motion had its approvals. A promotion then awaits its nominee, and opening every member. */
  | { readonly type: 'passed'; readonly motion: Motion; readonly reason: string }
  | { readonly type: 'joined' | 'promoted' | 'consented' | 'left'; readonly node: NodeId }
  | {
      readonly type: 'rotated';
      readonly node: NodeId;
      readonly key: NodeId;
      readonly rotations: number;
    }
  | { readonly type: 'royalty'; readonly record: Royalty }
  | { readonly type: 'opened' | 'nudged' };

/** One request of a decided batch. */
export interface Outcome {
  readonly slot: number;
  readonly by: NodeId;
  readonly id: string;
  readonly time: number;
  readonly events: readonly Event[];
  /** Why it had no effect, as when another request got in its way. */
  readonly refusal: string | null;
}

const SHORT_ID_LENGTH = 12;

export function short(id: Hash): string {
  return id.slice(0, SHORT_ID_LENGTH);
}

/** As the operator's command would spell it. */
export function describeMotion(motion: Motion): string {
  switch (motion.type) {
    case 'set':
      return `set ${motion.policy} ${motion.value ?? 'none'}`;
    case 'quota':
      return `quota ${short(motion.node)} ${motion.value ?? 'none'}`;
    case 'expel-guests':
      return `expel-guests ${motion.from}`;
    case 'takedown':
      return `takedown ${motion.blob}`;
    case 'admit':
    case 'promote':
    case 'demote':
    case 'expel':
      return `${motion.type} ${short(motion.node)}`;
  }
}

export function describeEvent(event: Event): string {
  switch (event.type) {
    case 'approved':
      return `approved: ${describeMotion(event.motion)} (${event.approvals} of ${event.needed})`;
    case 'withdrawn':
      return `approval withdrawn: ${describeMotion(event.motion)}`;
    case 'passed':
      return `passed: ${describeMotion(event.motion)}${event.reason && ` (${event.reason})`}`;
    case 'joined':
      return `${short(event.node)} joined as a guest`;
    case 'promoted':
      return `${short(event.node)} became a voter`;
    case 'consented':
      return `${short(event.node)} consented to open mode`;
    case 'left':
      return `${short(event.node)} left`;
    case 'rotated':
      return `${short(event.node)} changed its key to ${short(event.key)}`;
    case 'royalty':
      return `royalty of ${event.record.amount} recorded for ${event.record.origin_server_id}`;
    case 'opened':
      return 'the federation became open';
    case 'nudged':
      return 'a voter asked for a decision that changes nothing';
  }
}
