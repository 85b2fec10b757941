// The kinds of subject that a library holds.
import { CREATES } from '../content/creations.js';
import type { Change } from '../ledger/change.js';
import type { SubjectLog } from '../ledger/subject-log.js';
import { type Kind, KINDS } from './catalog.js';
import { StoredBlob } from './stored-blob.js';
import { StoredDocument } from './stored-document.js';
import { StoredEndorsement } from './stored-endorsement.js';
import { StoredLink } from './stored-link.js';
import { StoredRecord } from './stored-record.js';
import { StoredAttachment, StoredClub, StoredDeed } from './stored-rights.js';
import type { StoredSubject } from './stored-subject.js';
import { StoredEdition, StoredWork } from './stored-work.js';

const CLASSES = {
  work: StoredWork,
  document: StoredDocument,
  record: StoredRecord,
  edition: StoredEdition,
  link: StoredLink,
  endorsement: StoredEndorsement,
  blob: StoredBlob,
  attachment: StoredAttachment,
  club: StoredClub,
  deed: StoredDeed,
};

export type Stored<K extends Kind> = InstanceType<(typeof CLASSES)[K]>;

/** A body that creates nothing is taken for a work's, as which it is invalid. */
export function kindCreatedBy({ body }: Change): Kind {
  return KINDS.find((kind) => CREATES[kind] === body[0]) ?? 'work';
}

export function isAboutRights(kind: Kind): boolean {
  return kind === 'club' || kind === 'deed';
}

export function emptySubject(kind: Kind, log: SubjectLog): StoredSubject {
  return new CLASSES[kind](log);
}
