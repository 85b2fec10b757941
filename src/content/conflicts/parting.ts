import type { VersionVector } from '../../reconciliation/version-vector.js';
import type { FateEvent } from '../fates.js';
import type { Run, WovenHistory } from '../woven-history.js';
import type { RecordedClaim } from './claims.js';
import type { Head } from './divergence.js';

/** The state at which two heads parted, which is what their edits are measured from. */
export class Parting {
  private readonly past: VersionVector;

  constructor(
    private readonly woven: WovenHistory,
    /** Those nearby that only some heads have seen. */
    private readonly claims: readonly RecordedClaim[],
    private readonly a: Head,
    private readonly b: Head,
  ) {
    this.past = a.past.meet(b.past);
  }

  /** Whether one of the two heads has seen a revision, and the other has not. */
  isOnlyIn(head: Head, revision: number): boolean {
    const { history } = this.woven;
    return history.includes(head.past, revision) && !history.includes(this.past, revision);
  }

  /** Whether the characters were in the text that the two started from. */
  shows(run: Run): boolean {
    const { history, fates } = this.woven;
    if (run.fate === 0 || !history.includes(this.past, run.inserted)) {
      return history.includes(this.past, run.inserted);
    }
    // Where both have recorded the same passage, that is what they started from.
    const verdict = this.verdictOf(this.a, run);
    if (verdict !== undefined && verdict === this.verdictOf(this.b, run)) return verdict;
    return (
      !fates.isDeleted(run.fate, this.past) || this.wasDeletedUnawares(fates.eventsOf(run.fate))
    );
  }

  /** Whether a head's own claims show characters that both know; `undefined` if they are silent. */
  verdictOf(head: Head, { inserted, fate }: Run): boolean | undefined {
    const { history, fates } = this.woven;
    if (!history.includes(this.past, inserted)) return undefined;
    const own = fates
      .eventsOf(fate)
      .filter((at) => at.isClaimed && this.isOnlyIn(head, at.revision));
    return own.length === 0 ? undefined : !fates.leaveDeleted(own);
  }

  /**
   * Two who retype one word collide, even if the backspaces of one reach a node before the letters:
   * the other deleted the word unaware of them, so for that side it was still there.
   */
  private wasDeletedUnawares(events: readonly FateEvent[]): boolean {
    const { history } = this.woven;
    const deletes = events.filter((event) => !event.revives);
    const shared = deletes.filter(({ revision }) => history.includes(this.past, revision));
    return deletes.some(
      ({ revision, isClaimed }) =>
        !isClaimed &&
        !shared.some((earlier) => history.isLe(earlier.revision, revision)) &&
        [this.a, this.b].some((head) => this.isOwnEdit(head, revision)),
    );
  }

  /** Whether only this head has seen an edit, and has not set it aside with another wording. */
  private isOwnEdit(head: Head, edit: number): boolean {
    const { history } = this.woven;
    const setsAside = ({ revision, shown = revision }: RecordedClaim): boolean =>
      history.includes(head.past, revision) &&
      history.isLe(edit, revision) &&
      !history.isLe(edit, shown);
    return this.isOnlyIn(head, edit) && !this.claims.some(setsAside);
  }
}
