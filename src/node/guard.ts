import { Contests } from '../access/contests.js';
import { workOfDeed } from '../access/deed.js';
import { readBylaw } from '../access/organisation/bylaw-bodies.js';
import { isMisshapen } from '../access/organisation/creations.js';
import { allowsBylaw, allowsWriting } from '../access/organisation/permits.js';
import { Rights } from '../access/rights.js';
import { type Statement, statementIn } from '../content/endorsement.js';
import { END_NAMES } from '../content/link.js';
import { placeCreatedBy, placeCreation } from '../content/records/bodies.js';
import { type Author, letsAllRead, PUBLIC_CLUB } from '../content/terms.js';
import { isWithin, type Place } from '../ledger/block-graph.js';
import type { Change } from '../ledger/change.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Ledger } from '../ledger/ledger.js';
import type { SubjectLog } from '../ledger/subject-log.js';
import { VersionVector } from '../reconciliation/version-vector.js';
import type { StagedStore } from '../storage/staged-store.js';
import { isAboutRights, kindCreatedBy } from './kinds.js';
import type { Applied, Arrival, Library } from './library.js';
import { Register } from './register.js';
import { StoredEndorsement } from './stored-endorsement.js';
import { StoredLink } from './stored-link.js';
import { StoredRecord } from './stored-record.js';
import { StoredClub, StoredDeed } from './stored-rights.js';
import type { StoredSubject } from './stored-subject.js';

/** A block's past, and the rights in it. */
interface Setting {
  readonly past: VersionVector | undefined;
  readonly rights: Rights;
}

/** Says whether a change's author may make it. Every replica asks it of every change. */
export class Guard {
  readonly register: Register;
  private present: Rights | undefined;
  private earlier: Setting | undefined;
  private contests: Contests | undefined;
  private knownToRestrict: boolean | undefined;
  /** A past that holds this has every change of rights, so its rights are the present ones. */
  private frontier: VersionVector;

  constructor(
    store: StagedStore,
    ledger: Ledger,
    private readonly library: Library,
  ) {
    this.register = new Register(store, ledger, library);
    const { club, deed } = library.catalogs;
    const heads = club.count + deed.count === 0 ? [] : ledger.heads();
    this.frontier = heads.reduce((all, { past }) => all.join(past), VersionVector.EMPTY);
  }

  /** By all that this node holds. Ask again after any write. */
  get rights(): Rights {
    return (this.present ??= new Rights(this.register, () => true));
  }

  /** Whether anything is now closed to some readers. */
  get restrictsReading(): boolean {
    const isClosed = (subject: Hash): boolean =>
      !this.rights.standingOf(subject).read.every(letsAllRead);
    if (this.library.catalogs.record.count > 0) return true;
    if (this.knownToRestrict !== undefined) return this.knownToRestrict;
    for (const subject of this.register.guarded())
      if (isClosed(subject)) return (this.knownToRestrict = true);
    return (this.knownToRestrict = false);
  }

  /** `stored` is its subject, unless it creates that. It may open others. */
  permits(
    change: Change,
    stored: StoredSubject | undefined,
    { node, past }: Pick<Arrival, 'node' | 'past'>,
  ): boolean {
    const setting = this.settingOf(past);
    const { rights } = setting;
    const { author } = change;
    if (!rights.isGranted(author, node)) return false;
    if (stored === undefined || change.subject === null)
      return this.permitsCreation(change, setting);
    if (stored instanceof StoredLink) return this.permitsOnLink(author, stored, setting);
    if (stored instanceof StoredEndorsement)
      return speaksFor(rights, author, stored.endorsement.statement);
    if (stored instanceof StoredRecord) return allowsWriting(rights, author, stored.record.place);
    if (stored instanceof StoredClub && stored.model.bylaws !== undefined) {
      const bylaw = readBylaw(change.body);
      return bylaw !== undefined && allowsBylaw(rights, stored.model.bylaws.owner, author, bylaw);
    }
    const isDeed = stored instanceof StoredDeed;
    const subject = isDeed ? stored.model.work : stored.subject;
    if (isDeed && !rights.hasShare(subject, { author, node })) return false;
    return rights.mayEdit(author, rights.standingOf(subject));
  }

  isContested(log: SubjectLog, revision: number, node: NodeId): boolean {
    const { author } = log.stamp(revision);
    if (author === null && this.library.catalogs.deed.count === 0) return false;
    const subject = revision === 0 ? undefined : log.subject;
    this.contests ??= new Contests(this.register);
    return this.contests.isContested({ author, node, subject, carriers: log.carriersOf(revision) });
  }

  noteApplied({ stored, revision, isNew }: Applied, { branch, sequence }: Place): void {
    if (isNew && revision === 0) {
      this.register.noteCreated(stored);
      // A link may have named it before it came.
      for (const rights of [this.present, this.earlier?.rights]) rights?.forget(stored.subject);
      this.knownToRestrict = undefined;
    }
    if (!isAboutRights(stored.kind)) return;
    this.frontier = this.frontier.with(branch, Math.max(this.frontier.get(branch), sequence + 1));
    this.present = this.earlier = this.contests = this.knownToRestrict = undefined;
  }

  private settingOf(past: VersionVector | undefined): Setting {
    if (past === undefined) return { past, rights: this.rights };
    if (this.earlier?.past === past) return this.earlier;
    const behind: number[] = [];
    this.frontier.differences(past, (branch, needed, held) => held < needed && behind.push(branch));
    const rights =
      behind.length === 0
        ? this.rights
        : new Rights(this.register, (place) => isWithin(past, place));
    return (this.earlier = { past, rights });
  }

  private permitsCreation(change: Change, setting: Setting): boolean {
    const kind = kindCreatedBy(change);
    if (kind === 'deed') return this.isInPast(workOfDeed(change), setting);
    if (kind === 'club') return !isMisshapen(change);
    if (kind === 'record') return permitsNewRecord(change, setting.rights);
    const statement = kind === 'endorsement' ? statementIn(change.body) : undefined;
    return statement === undefined || speaksFor(setting.rights, change.author, statement);
  }

  /** Its maker may change it, and so may the owner of either end. */
  private permitsOnLink(author: Author, { subject, link }: StoredLink, setting: Setting): boolean {
    const { owner } = this.register.titleOf(subject);
    if (owner === null || owner === author) return true;
    const isOwn = (work: Hash): boolean =>
      this.register.titleOf(work).owner === author && this.isInPast(work, setting);
    return author !== null && END_NAMES.some((name) => isOwn(link.works[name]));
  }

  private isInPast(subject: Hash | undefined, { past }: Setting): boolean {
    const stored = subject === undefined ? undefined : this.library.open(subject)?.stored;
    if (stored?.kind !== 'work' && stored?.kind !== 'document') return false;
    return (
      past === undefined || stored.log.carriersOf(0).some((carrier) => isWithin(past, carrier))
    );
  }
}

/** A document starts with a version. The other records start empty, and the same on every node. */
function permitsNewRecord({ body, author, hash }: Change, rights: Rights): boolean {
  const place = placeCreatedBy(body);
  if (place === undefined) return false;
  if (place.type === 'document') return allowsWriting(rights, author, place);
  return placeCreation(place).hash === hash;
}

/** A club's owner speaks for it. Anyone speaks for the public, and may name nobody as a sponsor. */
function speaksFor(rights: Rights, author: Author, { club, token }: Statement): boolean {
  if (typeof club === 'number') return club === PUBLIC_CLUB || token === null;
  const owner = rights.ownerOf(club);
  return owner === null || owner === author;
}
