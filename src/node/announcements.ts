// Where the ledger and the blob plane meet.
import { type Announcement, encodeAnnouncement } from '../blobs/announcement.js';
import type { Want } from '../blobs/records.js';
import type { Hash } from '../ledger/hash.js';
import type { Ledger } from '../ledger/ledger.js';
import type { NodeId } from '../ledger/identity.js';
import { present } from '../runtime/invariant.js';
import type { ChangeWriter } from './change-writer.js';
import type { Library } from './library.js';
import { StoredBlob } from './stored-blob.js';

/** Gives what writes an announcement, and returns its subject. */
export function announcerOf(
  writer: ChangeWriter,
  library: Library,
): (announcement: Announcement, session: number) => Hash {
  return (announcement, session) => {
    const bodyFor = (): Uint8Array => encodeAnnouncement(announcement);
    const id = writer.create({ session, key: undefined, assertionCount: 1, bodyFor });
    return present(library.subjectWithId('blob', id));
  };
}

export function wantOf(
  { announcement, subject, log }: StoredBlob,
  ledger: Ledger,
  self: NodeId,
): Want {
  // The ledger has no branch yet for this node's first block, while that is open.
  const signer = ledger.branches[log.stamp(0).carrier.branch]?.tip.node ?? self;
  return { ...announcement, subject, signer };
}

export function announcementIn(library: Library, subject: Hash): Announcement | undefined {
  const stored = library.open(subject)?.stored;
  return stored instanceof StoredBlob ? stored.announcement : undefined;
}
