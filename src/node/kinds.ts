// The kinds of subject that a library holds.
import { createsStructure } from '../content/structure/body.js';
import type { Change } from '../ledger/change.js';
import type { SubjectLog } from '../ledger/subject-log.js';
import type { Kind } from './catalog.js';
import { StoredDocument } from './stored-document.js';
import type { StoredSubject } from './stored-subject.js';
import { StoredWork } from './stored-work.js';

const CLASSES = { work: StoredWork, document: StoredDocument };

export type Stored<K extends Kind> = InstanceType<(typeof CLASSES)[K]>;

export function kindCreatedBy(creation: Change): Kind {
  return createsStructure(creation.body) ? 'document' : 'work';
}

export function emptySubject(kind: Kind, log: SubjectLog): StoredSubject {
  return new CLASSES[kind](log);
}
