import type { Hash } from '../ledger/hash.js';
import { Audiences } from './audiences.js';

export type WorkEvent =
  | { readonly type: 'revised'; readonly revision: number; readonly session: number }
  | { readonly type: 'grabbed' | 'released'; readonly session: number };

/** By subject. */
export class WorkEvents extends Audiences<Hash, WorkEvent> {}
