import type { ValueOf } from '../../client/index.js';
import { counted } from '../names.js';

export type Status = ValueOf<'federation_status'>;
export type Member = Status['members'][number];

export function lagOf({
  reachable,
  blocks_behind: blocks,
  decisions_behind: decisions,
}: Member): string {
  if (!reachable) return 'unreachable';
  if (blocks === null) return 'not heard from';
  const behind = [
    blocks > 0 && counted(blocks, 'block'),
    (decisions ?? 0) > 0 && counted(decisions ?? 0, 'decision'),
  ].filter(Boolean);
  return behind.length === 0 ? 'up to date' : `${behind.join(', ')} behind`;
}

export function roleOf({ role, is_guest, is_nominee }: Member): string {
  if (is_guest) return 'guest';
  return is_nominee ? 'becoming a voter' : role;
}
