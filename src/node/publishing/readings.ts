// What a reader is shown of a record or a work. A reading stays as it is, whatever is written later.
import { collectionOf } from '../../access/organisation/permits.js';
import { WORKS } from '../../content/records/bodies.js';
import { encodeData } from '../../content/records/data.js';
import type { Deletion, JsonRecord, Target, Version } from '../../content/records/record.js';
import type { Hash } from '../../ledger/hash.js';
import { present } from '../../runtime/invariant.js';
import { Refusal } from '../../runtime/refusal.js';
import type { Library } from '../library.js';
import type { StoredRecord } from '../stored-record.js';
import { StoredWork } from '../stored-work.js';
import { headsOf } from '../version.js';

export interface LabelConflict {
  readonly label: string;
  /** Where else it was put. */
  readonly version: number;
}

export interface Reading {
  readonly id: string;
  readonly subject: Hash;
  readonly collection: string;
  readonly version: number;
  /** The highest number that it takes in, of a version or a deletion. It is higher than `version` only in a conflict. */
  readonly tag: number;
  readonly data: Uint8Array;
  readonly blob: Hash | undefined;
  readonly createdAt: number;
  readonly updatedAt: number;
  readonly labels: readonly string[];
  /** Both are empty in a reading by label. */
  readonly alternatives: readonly (Version | Deletion)[];
  readonly labelConflicts: readonly LabelConflict[];
}

/** The current version, or that of a label. `undefined` if it is deleted, or lacks the label. */
export function readRecord(stored: StoredRecord, label?: string): Reading | undefined {
  const { record, id, subject } = stored;
  const { current, first, place, lastNumber, labels } = record;
  const shown = label === undefined ? current : record.targetOf(label);
  if (current === undefined || !isVersion(shown)) return undefined;
  const { number: version, data, blob, time: updatedAt } = shown;
  const isCurrent = label === undefined;
  const alternatives = isCurrent ? record.alternatives : [];
  const numberOf = (target: Target): number | undefined =>
    isVersion(target) ? target.number : undefined;
  return {
    ...{ id, subject, collection: collectionOf(place), version, data, blob, labels, alternatives },
    ...{ createdAt: present(first).time, updatedAt },
    tag: alternatives.length > 0 ? lastNumber : version,
    labelConflicts: isCurrent ? labelConflictsOf(record, numberOf) : [],
  };
}

/** A work as a document whose versions are its revisions. `labelled` holds its labels. */
export function readWork(
  library: Library,
  subject: Hash,
  labelled: JsonRecord | undefined,
  label?: string,
): Reading | undefined {
  const { id, stored } = library.open(subject, ['work']) ?? {};
  if (!(stored instanceof StoredWork) || stored.work.isArchived) return undefined;
  const heads =
    label === undefined ? stored.history.heads() : headsAt(stored, labelled?.targetOf(label));
  if (heads === undefined) return undefined;
  const view = stored.work.view(heads);
  const version = highest(heads);
  const timeOf = (revision: number): number => 1000 * stored.log.stamp(revision).carrier.time;
  const numberOf = (target: Target): number | undefined => {
    const others = headsAt(stored, target);
    return others && highest(others);
  };
  return {
    ...{ id: String(id), subject, collection: WORKS, version, tag: version, blob: undefined },
    data: encodeData({ title: view.title(), text: view.text() }),
    ...{ createdAt: timeOf(0), updatedAt: highest(heads.map(timeOf)) },
    ...{ labels: labelled?.labels ?? [], alternatives: [] },
    labelConflicts: labelled && label === undefined ? labelConflictsOf(labelled, numberOf) : [],
  };
}

export function isVersion(value: Target | Deletion | undefined): value is Version {
  return typeof value === 'object' && value?.type === 'write';
}

function labelConflictsOf(
  record: JsonRecord,
  numberOf: (target: Target) => number | undefined,
): LabelConflict[] {
  return record.labels.flatMap((label) =>
    record.otherTargetsOf(label).flatMap((target) => {
      const version = numberOf(target);
      return version === undefined ? [] : [{ label, version }];
    }),
  );
}

/** No replica checks a pin, so a lying node can make one that names nothing. */
function headsAt(stored: StoredWork, target: Target | undefined): number[] | undefined {
  try {
    return typeof target === 'string' ? headsOf(stored, target) : undefined;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function highest(numbers: readonly number[]): number {
  return numbers.reduce((a, b) => Math.max(a, b));
}
