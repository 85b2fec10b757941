// Which of an organisation's bylaws count.
import type { Hash } from '../../ledger/hash.js';
import { VersionVector } from '../../reconciliation/version-vector.js';
import { present } from '../../runtime/invariant.js';
import type { Bylaws, Enacted } from './bylaws.js';
import { Organisation } from './organisation.js';
import { sittingsOf } from './sittings.js';

type Test = (enacted: Enacted) => boolean;

interface Round {
  readonly isRival: Test;
  /** It only chooses rivals. */
  readonly isEarly: boolean;
  /** No other can be upheld. */
  readonly among: readonly Enacted[];
}

/**
 * Each round upholds a bylaw whose author had the right, by the upheld ones that it had seen and by
 * each rival that had not seen it. A round's rivals are revocations that the round before upheld:
 * first the owner's own, then those of the owner's keys too, then those of them that withstood each
 * other, then everyone's. So between mutual revocations the owner wins, and two admins who put each
 * other out both fail. Only the last round gives verdicts; the others choose its rivals.
 *
 * Bylaws are judged in sittings, each of which has seen all of the one before. Every round starts from
 * the verdicts of those, so an early round's errors end with its sitting.
 */
class Court {
  private readonly verdicts = new Set<number>();
  /** The bylaws that it has been given, and the latest of them. */
  private past = VersionVector.EMPTY;
  private heads: readonly number[] = [];

  constructor(
    private readonly bylaws: Bylaws,
    readonly unsigned: ReadonlySet<number>,
  ) {}

  /** It stays as it is when the court goes on. */
  get organisation(): Organisation {
    const { bylaws, past } = this;
    const isGiven: Test = ({ revision }) => bylaws.history.includes(past, revision);
    const isUpheld: Test = (enacted) => isGiven(enacted) && this.verdicts.has(enacted.revision);
    return new Organisation(bylaws, isUpheld, isGiven);
  }

  /** False, with no effect, if that could change a verdict: each new one must have seen all the old. */
  goOnTo(heads: readonly number[]): boolean {
    const { history, all } = this.bylaws;
    const past = history.vectorOf(heads);
    if (!this.heads.every((head) => history.includes(past, head))) return false;
    const fresh: number[] = [];
    history.differences(this.past, past, (revision) => revision > 0 && fresh.push(revision));
    fresh.sort((a, b) => a - b);
    const hasSeenOld = (revision: number): boolean =>
      this.heads.every((head) => history.isLe(head, revision));
    if (!fresh.every(hasSeenOld)) return false;
    [this.past, this.heads] = [past, heads];
    const signed = fresh.map((revision) => present(all[revision - 1])).filter(this.isSigned);
    for (const sitting of sittingsOf(history, signed)) {
      for (const { revision } of this.upheldIn(sitting)) this.verdicts.add(revision);
    }
    return true;
  }

  private readonly isSigned: Test = ({ revision }) =>
    this.bylaws.history.includes(this.past, revision) && !this.unsigned.has(revision);

  private upheldIn(sitting: readonly Enacted[]): ReadonlySet<Enacted> {
    if (sitting.length === 1)
      return this.judge({ among: sitting, isEarly: false, isRival: () => false });
    const rivals = this.rivalsIn(sitting);
    const isRival: Test = (each) => rivals.has(each);
    const upheld = this.judge({ among: sitting, isEarly: false, isRival });
    const among = [...upheld];
    if (among.filter(revokes).every(isRival)) return upheld;
    // A revocation that stands must void what crossed it, even if the early rounds took it for void.
    // This round upholds nothing new, so it leaves no other such revocation.
    return this.judge({
      among,
      isEarly: false,
      isRival: (each) => isRival(each) || upheld.has(each),
    });
  }

  private rivalsIn(sitting: readonly Enacted[]): ReadonlySet<Enacted> {
    const { owner } = this.bylaws;
    const round = (isRival: Test): ReadonlySet<Enacted> =>
      this.judge({ among: sitting, isEarly: true, isRival });
    const first = round((each) => each.author === owner && this.isSigned(each));
    const second = round((each) => each.user === owner && first.has(each));
    return round((each) => each.user === owner && second.has(each));
  }

  /** In ascending order, so that all which a bylaw has seen is judged before it. */
  private judge({ among, isEarly, isRival }: Round): Set<Enacted> {
    const { history } = this.bylaws;
    const upheld = new Set<Enacted>();
    for (const enacted of among) {
      const isSeen: Test = (other) =>
        other !== enacted && history.isLe(other.revision, enacted.revision);
      const isAgainst: Test = (other) =>
        revokes(other) && !history.isLe(enacted.revision, other.revision) && isRival(other);
      const stands: Test = (other) =>
        this.verdicts.has(other.revision) ||
        (upheld.has(other) && !(isEarly && this.isOutlived(other, enacted)));
      const counts: Test = (other) => (isSeen(other) ? stands(other) : isAgainst(other));
      const then = new Organisation(this.bylaws, counts, isSeen);
      // Giving up one's own key takes no right that could be lost.
      if (then.allows(enacted.author, enacted) || then.isOwnRevocation(enacted))
        upheld.add(enacted);
    }
    return upheld;
  }

  /**
   * Whether an early round passes over a loss of rights that a bylaw had seen. Such a round upholds
   * losses that the last one voids, and must not hold them against their victims for ever. The bylaw
   * was allowed in its block's past, so the loss was void there, unless a joining made up for it.
   */
  private isOutlived(loss: Enacted, enacted: Enacted): boolean {
    if (loss.type === 'revoke-key' || loss.type === 'withdraw') return true;
    if (loss.type === 'remove') return !this.hasRejoined(loss.member, loss, enacted);
    // A lower role is a loss to every bylaw but a new key, which any member may add.
    if (loss.type !== 'join' || loss.role === 'admin' || enacted.type === 'add-key') return false;
    return !this.hasRejoined(loss.user, loss, enacted);
  }

  /** A joining beside the bylaw counts too, since a liar's bylaw may name less than its block saw. */
  private hasRejoined(account: Hash, loss: Enacted, enacted: Enacted): boolean {
    const { history, joinings } = this.bylaws;
    const isBetween: Test = ({ revision }) =>
      revision !== loss.revision &&
      history.includes(this.past, revision) &&
      history.isLe(loss.revision, revision) &&
      !history.isLe(enacted.revision, revision);
    return joinings.about(account).findLast(isBetween) !== undefined;
  }
}

/** The last courts of each organisation: one that was given all its bylaws, and one that was given some. */
const wholeCourts = new WeakMap<Bylaws, Court>();
const partialCourts = new WeakMap<Bylaws, Court>();

/**
 * Whatever is given, so is all that it has seen. `unsigned` are the revisions whose author's grant
 * was withdrawn beside them.
 */
export function judge(
  bylaws: Bylaws,
  isGiven: (revision: number) => boolean,
  unsigned: readonly number[],
): Organisation {
  const heads = bylaws.latestAmong(isGiven);
  const courts = bylaws.history.pastOf(heads) === undefined ? wholeCourts : partialCourts;
  const last = courts.get(bylaws);
  const isAlike =
    last?.unsigned.size === unsigned.length && unsigned.every((each) => last.unsigned.has(each));
  if (isAlike && last.goOnTo(heads)) return last.organisation;
  const court = new Court(bylaws, new Set(unsigned));
  court.goOnTo(heads);
  courts.set(bylaws, court);
  return court.organisation;
}

/** A rule that names a key takes from it the rights of its creator. */
function revokes(enacted: Enacted): boolean {
  if (enacted.type === 'rule')
    return enacted.terms !== null && enacted.principal.startsWith('key:');
  return ['remove', 'withdraw', 'revoke-key'].includes(enacted.type);
}
