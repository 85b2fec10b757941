import { LRUCache } from 'lru-cache';
import type { Author } from '../content/terms.js';
import type { Place } from '../ledger/block-graph.js';
import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import type { Carriers, Registry } from './registry.js';
import { Rights } from './rights.js';

const FINDINGS_MAX = 256;

export interface Edit {
  readonly author: Author;
  readonly node: NodeId;
  /** `undefined` for a creation, which takes only a grant. */
  readonly subject: Hash | undefined;
  readonly carriers: Carriers;
}

interface Finding {
  readonly isContested: boolean;
  /** The changes of rights that it rests on, and whether each had seen the edit. */
  readonly grounds: readonly (readonly [Place, boolean])[];
}

/** Finds the edits that were made beside a change that took their author's right. Make a new one when rights change. */
export class Contests {
  /** Neighbouring revisions mostly lie between the same changes of rights, and share a finding. */
  private readonly findings = new LRUCache<string, Finding>({ max: FINDINGS_MAX });

  constructor(private readonly registry: Registry) {}

  isContested({ author, node, subject, carriers }: Edit): boolean {
    const hasSeenIt = (later: Place): boolean =>
      carriers.some((carrier) => this.registry.hasSeen(later, carrier));
    const question = [author, node, subject].join();
    const last = this.findings.get(question);
    if (last?.grounds.every(([place, hasSeen]) => hasSeenIt(place) === hasSeen) === true)
      return last.isContested;

    const grounds: [Place, boolean][] = [];
    const noting = (place: Place): boolean => {
      const hasSeen = hasSeenIt(place);
      grounds.push([place, hasSeen]);
      return hasSeen;
    };
    const rights = new Rights(this.registry, () => true, noting);
    const isContested =
      !rights.isGranted(author, node) ||
      (subject !== undefined && !rights.mayEdit(author, rights.standingOf(subject)));
    this.findings.set(question, { isContested, grounds });
    return isContested;
  }
}
