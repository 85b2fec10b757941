// The flag --readers.
import { BUILT_IN_CLUBS } from '../../../node/clubs.js';
import type { Port } from '../../port.js';
import { RefusedCall } from '../../remote-node.js';
import type { Journals } from './journals.js';
import { type Found, isUnder } from './walk.js';

/** Only as a work's owner can an import go on reading what is restricted to others. */
export async function requireOperator(node: Port): Promise<void> {
  await node.call('admin_server_info');
}

export async function readersNamed(node: Port, name: string): Promise<number> {
  await requireOperator(node);
  const lookup = /^\d+$/.test(name)
    ? node.call('club_get', { club_id: Number(name) })
    : node.call('club_by_name', { name });
  const club = await lookup.catch((error: unknown) => {
    if (!(error instanceof RefusedCall)) throw error;
    throw new Error(`--readers "${name}" is no account or group here`);
  });
  if (club === BUILT_IN_CLUBS.empty) {
    throw new Error('--readers empty would let all read; for the operator alone, give admin');
  }
  const { policy } = await node.call('federation_status');
  if (club !== BUILT_IN_CLUBS.public && policy['mode'] === 'open') {
    throw new Error(
      '--readers cannot restrict reading in an open federation, which anyone may join',
    );
  }
  return club;
}

/** For the folders that were named, and those in them. False if one cannot keep it. */
export function rememberReaders(journals: Journals, found: Found, readers: number): boolean {
  const { folders, sources } = found;
  const inner = sources.map(({ folder }) => folder).filter((folder) => isUnder(folders, folder));
  const told = [...folders, ...inner].map((folder) => journals.of(folder));
  for (const journal of told) journal.setReaders(readers);
  return told.every(({ isKept }) => isKept);
}
