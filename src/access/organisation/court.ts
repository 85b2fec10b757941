// Which of an organisation's bylaws count.
import { latestThat } from '../latest.js';
import type { Bylaws, Enacted } from './bylaws.js';
import { Organisation } from './organisation.js';

type Test = (enacted: Enacted) => boolean;

/**
 * Each round upholds a bylaw whose author had the right, by the upheld ones that it had seen and by
 * each rival that had not seen it. A round's rivals are revocations that the round before upheld:
 * first the owner's own, then those of the owner's keys too, then everyone's. So between mutual
 * revocations the owner wins, and two admins who put each other out both fail.
 */
class Court {
  private readonly rounds = [new Set<number>(), new Set<number>(), new Set<number>()] as const;
  private judgedCount = 0;

  constructor(
    private readonly bylaws: Bylaws,
    /** Says which bylaws are heard, so that a later question can tell whether it is the same. */
    readonly hearing: string,
    private readonly isHeard: Test,
  ) {}

  readonly isUpheld: Test = ({ revision }) => this.rounds[2].has(revision);

  /** One that has seen all the others changes no verdict on them. */
  get canGoOn(): boolean {
    return this.bylaws.all.slice(this.judgedCount).every(({ followsAll }) => followsAll);
  }

  judgeNew(): void {
    const { owner, all } = this.bylaws;
    const fresh = all.slice(this.judgedCount).filter(this.isHeard);
    this.judgedCount = all.length;
    const [first, second, third] = this.rounds;
    this.judge(fresh, first, (each) => each.author === owner && this.isHeard(each));
    this.judge(fresh, second, (each) => each.user === owner && first.has(each.revision));
    this.judge(fresh, third, (each) => second.has(each.revision));
  }

  /** In ascending order, so that all which a bylaw has seen is judged before it. */
  private judge(fresh: readonly Enacted[], upheld: Set<number>, isRival: Test): void {
    const { history } = this.bylaws;
    for (const enacted of fresh) {
      const counts: Test = (other) => {
        if (history.isLe(other.revision, enacted.revision)) return upheld.has(other.revision);
        return revokes(other) && !history.isLe(enacted.revision, other.revision) && isRival(other);
      };
      const then = new Organisation(this.bylaws, counts);
      // Giving up one's own key takes no right that could be lost.
      if (then.allows(enacted.author, enacted) || then.isOwnRevocation(enacted)) {
        upheld.add(enacted.revision);
      }
    }
  }
}

/** The last courts of each organisation: one that hears all its bylaws, and one that hears some. */
const wholeCourts = new WeakMap<Bylaws, Court>();
const partialCourts = new WeakMap<Bylaws, Court>();

/** `unsigned` are the revisions whose author's grant was withdrawn beside them. */
export function upheldIn(
  bylaws: Bylaws,
  isGiven: (revision: number) => boolean,
  unsigned: readonly number[],
): Test {
  const { history, all } = bylaws;
  const isWhole = history.heads().every(isGiven);
  const latest = isWhole ? [] : latestThat(history, all, ({ revision }) => isGiven(revision));
  const heads = latest.map(({ revision }) => revision);
  const hearing = JSON.stringify([heads, unsigned]);
  const courts = isWhole ? wholeCourts : partialCourts;
  let court = courts.get(bylaws);
  if (court?.hearing !== hearing || (isWhole && !court.canGoOn)) {
    const past = isWhole ? undefined : history.vectorOf(heads);
    const excluded = new Set(unsigned);
    const isHeard: Test = ({ revision }) =>
      history.includes(past, revision) && !excluded.has(revision);
    court = new Court(bylaws, hearing, isHeard);
    courts.set(bylaws, court);
  }
  court.judgeNew();
  return court.isUpheld;
}

/** A rule that names a key takes from it the rights of its creator. */
function revokes(enacted: Enacted): boolean {
  if (enacted.type === 'rule')
    return enacted.terms !== null && enacted.principal.startsWith('key:');
  return ['remove', 'withdraw', 'revoke-key'].includes(enacted.type);
}
