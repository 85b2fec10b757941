import type { Port } from '../port.js';
import { RefusedCall } from '../remote-node.js';
import { overlapped } from './overlap.js';
import { printableLine } from './output.js';

/** Gives what names each of these clubs: its name, or else its id. */
export async function namesOf(node: Port, clubs: number[]): Promise<(club: number) => string> {
  const names = new Map<number, string>();
  await overlapped(new Set(clubs), async (club_id) => {
    try {
      names.set(club_id, printableLine(await node.call('club_name_by_id', { club_id })));
    } catch (error) {
      if (!(error instanceof RefusedCall)) throw error;
    }
  });
  return (club) => names.get(club) ?? String(club);
}
