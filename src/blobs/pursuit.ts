import type { Hash } from '../ledger/hash.js';
import type { NodeId } from '../ledger/identity.js';
import { type Manifest, precedes } from './announcement.js';
import type { Draft } from './draft.js';
import type { Want } from './records.js';

/** The wants that share one manifest. Their bytes are fetched once, however many they are. */
export class Pursuit {
  readonly wants = new Set<Want>();
  draft: Draft | undefined;

  constructor(
    /** The hash of its manifest. */
    readonly id: Hash,
    readonly manifest: Manifest,
    /** That of its first want. */
    readonly signer: NodeId,
  ) {}

  earliest(isEligible: (want: Want) => boolean = () => true): Want | undefined {
    let first: Want | undefined;
    for (const want of this.wants) {
      if (isEligible(want) && (first === undefined || precedes(want, first))) first = want;
    }
    return first;
  }

  discardDraft(): void {
    this.draft?.discard();
    this.draft = undefined;
  }
}
