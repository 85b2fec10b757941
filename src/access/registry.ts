// What rights are worked out from.
import type { Author, Terms } from '../content/terms.js';
import type { Place } from '../ledger/block-graph.js';
import type { Hash } from '../ledger/hash.js';
import type { Club } from './club.js';
import type { Deed } from './deed.js';

/** The blocks that carried one change. Only a liar's change of rights has more than one. */
export type Carriers = readonly Place[];

export interface Recorded<Model> {
  readonly model: Model;
  readonly carriersOf: (revision: number) => Carriers;
}

/** The owner of a subject, and the terms that it was made with. */
export interface Title extends Terms {
  readonly owner: Author;
}

/** All that a node holds, whichever past is being asked about. */
export interface Registry {
  club(subject: Hash): Recorded<Club> | undefined;
  deedOf(subject: Hash): Recorded<Deed> | undefined;
  titleOf(subject: Hash): Title;
  /** Whether one block is another, or has seen it. */
  hasSeen(later: Place, earlier: Place): boolean;
}
