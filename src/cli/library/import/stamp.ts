// Every change that an import makes has a request key which stands for its file. A version holds
// its change's key, so any node can tell which revisions came from a file, whoever imported it.
import { ByteReader } from '../../../ledger/bytes.js';
import { type ChangeRef, readChangeRef, writerOfClient } from '../../../ledger/change.js';
import { present } from '../../../runtime/invariant.js';
import type { Revision } from '../pages.js';
import type { Journal } from './journal.js';

/** What a version has before its changes. */
const SUBJECT_BYTES = 4;
const PLACE_DIGITS = 8;

interface RequestKey {
  readonly client_id: string;
  readonly counter: number;
}

export class Stamp {
  readonly writer: number;
  /** The same for all copies of the folder, so that they make one work. */
  readonly creationKey: RequestKey;
  /** This copy's own, so that it can find where it left off. */
  readonly editKey: RequestKey;

  constructor({ id, place }: Journal, name: string) {
    // A name may be longer than a key.
    const client_id = `import ${writerOfClient(`${id}/${name}`)}`;
    this.writer = writerOfClient(client_id);
    this.creationKey = { client_id, counter: 0 };
    this.editKey = { client_id, counter: 1 + Number.parseInt(place.slice(0, PLACE_DIGITS), 16) };
  }

  isOfFile(revision: Revision): boolean {
    return changeOf(revision).writer === this.writer;
  }

  isOfThisCopy(revision: Revision): boolean {
    const { writer, counter } = changeOf(revision);
    return writer === this.writer && counter === this.editKey.counter;
  }
}

export function changeOf({ version }: Revision): ChangeRef {
  const input = new ByteReader(Buffer.from(version, 'base64url'));
  input.hex(SUBJECT_BYTES);
  return present(input.list(() => readChangeRef(input))[0]);
}
