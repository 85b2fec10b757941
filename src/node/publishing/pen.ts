import { INSTANT_MAX } from '../../content/json-body.js';
import type { Change } from '../../ledger/change.js';
import type { Hash } from '../../ledger/hash.js';
import type { Identity, NodeId } from '../../ledger/identity.js';
import type { Clock } from '../../runtime/clock.js';
import { present } from '../../runtime/invariant.js';
import type { Access } from '../access.js';
import type { ChangeWriter, Request } from '../change-writer.js';
import type { Replica } from '../replica.js';
import { NO_SESSION } from '../scribe.js';
import type { StoredSubject } from '../stored-subject.js';

/** Someone who acts in an organisation. */
export interface Agent {
  /** The account whose organisation it is. */
  readonly owner: Hash;
  /** An account, or an API key's club. */
  readonly author: Hash;
  /** An API key's pair, with which it grants this node at its first write here. */
  readonly key?: Identity | undefined;
}

export interface PenOptions {
  readonly self: NodeId;
  readonly replica: Replica;
  readonly writer: ChangeWriter;
  readonly access: Access;
  readonly clock: Clock;
}

/** Writes changes as an agent, whose right the caller has checked. */
export class Pen {
  constructor(private readonly options: PenOptions) {}

  get now(): number {
    return Math.min(Math.max(Math.floor(this.options.clock.now()), 0), INSTANT_MAX);
  }

  /** Returns the new record's subject. */
  createRecord(agent: Agent, body: Uint8Array): Hash {
    const { writer, replica } = this.options;
    return present(replica.library.subjectWithId('record', writer.create(this.ask(agent, body))));
  }

  /** Writes a creation that every node makes alike, unless it is here. Returns its subject. */
  establish(creation: Change): Hash {
    this.options.writer.writeIfNew(creation);
    return creation.hash;
  }

  /** The change follows all that this node holds of the subject. */
  write(agent: Agent, subject: Hash, body: Uint8Array): void {
    const { writer, replica } = this.options;
    const request = this.ask(agent, body);
    const stored: StoredSubject = present(replica.library.open(subject)).stored;
    writer.write(stored, stored.history.heads(), request);
  }

  private ask({ author, key }: Agent, body: Uint8Array): Request {
    const { self, replica, access } = this.options;
    const { accounts } = access;
    if (key !== undefined && !replica.guard.rights.isGranted(author, self)) {
      accounts.grant(author, accounts.proofBy(key, author, accounts.signInHere));
    }
    return { session: NO_SESSION, author, key: undefined, assertionCount: 1, bodyFor: () => body };
  }
}
