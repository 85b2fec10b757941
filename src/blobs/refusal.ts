import { Refusal } from '../runtime/refusal.js';

/** `lacking`: it is announced, and its bytes have not come. */
export type BlobFault = 'unknown' | 'lacking' | 'malformed' | 'oversized' | 'taken-down';

/** Protocol v2 has two codes for these, where HTTP tells them all apart. */
export class BlobRefusal extends Refusal {
  constructor(
    readonly fault: BlobFault,
    message: string,
  ) {
    super(fault === 'unknown' || fault === 'lacking' ? 'not_found' : 'invalid_argument', message);
  }
}
