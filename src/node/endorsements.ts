import { endorsementBodies, type Statement } from '../content/endorsement.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { ENDORSEMENTS_MAX } from '../runtime/limits.js';
import { Refusal } from '../runtime/refusal.js';
import type { Agenda } from '../transclusion/agenda.js';
import type { Steps } from '../transclusion/steps.js';
import type { ChangeWriter, Request } from './change-writer.js';
import type { Replica } from './replica.js';
import { SubjectReader } from './subject-reader.js';

/** A club's token, or with none its sponsorship. */
export type Mark = Omit<Statement, 'target'>;

interface Standing extends Mark {
  readonly id: number;
}

/** Reads and writes the endorsements and sponsors of works and stored editions. */
export class Endorsements extends SubjectReader<'endorsement'> {
  constructor(
    replica: Replica,
    self: NodeId,
    private readonly writer: ChangeWriter,
    private readonly agenda: Agenda,
  ) {
    super('endorsement', replica, self);
  }

  /** Those of any of these subjects, once each. */
  async on(targets: readonly Hash[]): Promise<Mark[]> {
    const marks: Mark[][] = [];
    for (const target of targets) marks.push(await this.standingOn(target));
    return distinct(marks.flat());
  }

  /** One that stands already is made anew, so that it outlives a concurrent retraction. */
  async add(session: number, target: Hash, marks: readonly Mark[]): Promise<void> {
    const standing = await this.standingOn(target);
    if (
      distinct([...standing, ...marks]).length >
      Math.max(ENDORSEMENTS_MAX, distinct(standing).length)
    ) {
      throw new Refusal(
        'invalid_argument',
        `it would have over ${ENDORSEMENTS_MAX} endorsements and sponsors`,
      );
    }
    for (const mark of distinct(marks)) {
      this.writer.create(requestOf(session, endorsementBodies.create({ target, ...mark })));
    }
    this.retire(session, standing, marks);
  }

  async retract(session: number, target: Hash, marks: readonly Mark[]): Promise<void> {
    this.retire(session, await this.standingOn(target), marks);
  }

  private retire(session: number, standing: readonly Standing[], marks: readonly Mark[]): void {
    const keys = new Set(marks.map(keyOf));
    for (const { id } of standing.filter((each) => keys.has(keyOf(each)))) {
      const stored = this.open(id);
      if (stored.endorsement.isRetracted) continue;
      this.writer.write(stored, [0], requestOf(session, endorsementBodies.retract()));
    }
  }

  private async standingOn(target: Hash): Promise<Standing[]> {
    const ids = await this.replica.library.filedUnder('endorsement', target, { limit: Infinity });
    return ids.length === 0 ? [] : this.agenda.add('list', this.readEach(ids));
  }

  private *readEach(ids: readonly number[]): Steps<Standing[]> {
    const standing: Standing[] = [];
    for (const id of ids) {
      const { club, token } = this.open(id).endorsement.statement;
      standing.push({ id, club, token });
      yield;
    }
    return standing;
  }
}

function keyOf({ club, token }: Mark): string {
  return `${club} ${token ?? ''}`;
}

function distinct(marks: readonly Mark[]): Mark[] {
  return [
    ...new Map(marks.map(({ club, token }) => [keyOf({ club, token }), { club, token }])).values(),
  ];
}

function requestOf(session: number, body: Uint8Array): Request {
  return { session, key: undefined, assertionCount: 1, bodyFor: () => body };
}
