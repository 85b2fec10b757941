import { amendmentBody, deedCreation } from '../access/deed.js';
import type { Standing } from '../access/standing.js';
import { attachmentBody } from '../content/attachment.js';
import { defaultTerms, letsAllRead, type Terms } from '../content/terms.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { present } from '../runtime/invariant.js';
import { AMENDMENTS_MAX } from '../runtime/limits.js';
import type { Random } from '../runtime/random.js';
import { Refusal } from '../runtime/refusal.js';
import type { Settings } from '../storage/settings.js';
import { Accounts } from './accounts.js';
import type { ChangeWriter } from './change-writer.js';
import { BUILT_IN_CLUBS, Clubs } from './clubs.js';
import { OperatorClubs } from './operator-clubs.js';
import type { Replica } from './replica.js';
import { StoredAttachment } from './stored-rights.js';
import { Viewer } from './viewer.js';

export interface AccessOptions {
  readonly self: NodeId;
  readonly secretKey: Uint8Array;
  readonly replica: Replica;
  readonly writer: ChangeWriter;
  readonly settings: Settings;
  readonly random: Random;
  /** Whether the federation is open, or has decided to become so. */
  readonly isOpen: () => boolean;
  readonly signedOut: () => void;
}

/** What this node's sessions may do, and the terms that they set. */
export class Access {
  readonly accounts: Accounts;
  readonly clubs: Clubs;
  readonly publicViewer: Viewer;

  constructor(private readonly options: AccessOptions) {
    const { self, secretKey, replica, writer, settings, random } = options;
    const { library, guard } = replica;
    const operator = new OperatorClubs(secretKey, settings);
    const accounts = (this.accounts = new Accounts({
      signedOut: options.signedOut,
      self,
      library,
      guard,
      writer,
      operator,
      random,
    }));
    this.clubs = new Clubs({ library, guard, writer, accounts, operator });
    this.publicViewer = new Viewer(guard, () => null);
  }

  /** It goes by the rights, and the session's account, at each question. */
  viewerOf(session: number): Viewer {
    return new Viewer(this.options.replica.guard, () => this.accounts.readerOf(session));
  }

  /** Whether a session holds this node's club 1001 or 1002. */
  isAdmin(session: number): boolean {
    const reader = this.accounts.readerOf(session);
    const { rights } = this.options.replica.guard;
    return [BUILT_IN_CLUBS.admin, BUILT_IN_CLUBS.access].some((id) =>
      rights.holds(reader, this.clubs.get(id)),
    );
  }

  standingOf(subject: Hash): Standing {
    return this.options.replica.guard.rights.standingOf(subject);
  }

  /** The terms of a new work; `undefined` if they are its owner's by default. */
  termsFor(session: number, given: Partial<Terms>): Terms | undefined {
    if (given.read === undefined && given.edit === undefined) return undefined;
    this.checkAllowed(given);
    const usual = defaultTerms(this.accounts.readerOf(session));
    return { read: given.read ?? usual.read, edit: given.edit ?? usual.edit };
  }

  amend(session: number, subject: Hash, terms: Partial<Terms>): void {
    const { self, replica, writer } = this.options;
    const viewer = this.viewerOf(session);
    viewer.checkEdit(subject);
    this.checkAllowed(terms);
    if (
      !replica.guard.rights.hasShare(subject, {
        author: this.accounts.readerOf(session),
        node: self,
      })
    ) {
      const limit = `its clubs have been changed ${AMENDMENTS_MAX} times, which is the limit`;
      throw new Refusal('invalid_argument', `${limit}; change their members`);
    }
    const creation = deedCreation(subject);
    writer.writeIfNew(creation);
    const { stored } = present(replica.library.open(creation.hash));
    const bodyFor = (): Uint8Array => amendmentBody(terms);
    writer.write(stored, stored.history.heads(), {
      session,
      key: undefined,
      assertionCount: 1,
      bodyFor,
    });
  }

  /** Lets the readers of a work read a blob; with no work, everyone. `confirm` may refuse at the last moment. */
  async attach(session: number, blob: Hash, work: Hash | null, confirm: () => void): Promise<void> {
    if ((await this.worksWith(blob)).includes(work)) return;
    confirm();
    const bodyFor = (): Uint8Array => attachmentBody({ blob, work });
    this.options.writer.create({ session, key: undefined, assertionCount: 1, bodyFor });
  }

  async mayReadBlob(viewer: Viewer, blob: Hash): Promise<boolean> {
    return (await this.worksWith(blob)).some((work) => work === null || viewer.mayRead(work));
  }

  private async worksWith(blob: Hash): Promise<(Hash | null)[]> {
    const { library } = this.options.replica;
    return (await library.filedUnder('attachment', blob, { limit: Infinity })).flatMap((id) => {
      const stored = library.peek(present(library.subjectWithId('attachment', id)))?.stored;
      return stored instanceof StoredAttachment ? [stored.model.attaching.work] : [];
    });
  }

  private checkAllowed({ read }: Partial<Terms>): void {
    if (read === undefined || letsAllRead(read) || !this.options.isOpen()) return;
    const reason = 'anyone may join an open federation, and every member holds all content';
    throw new Refusal('invalid_argument', `reading cannot be restricted here: ${reason}`);
  }
}
