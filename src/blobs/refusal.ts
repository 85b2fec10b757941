import { Refusal, type RefusalCode } from '../runtime/refusal.js';

/** `lacking`: it is announced, and its bytes have not come. */
export type BlobFault = keyof typeof CODES;

/** Protocol v2 has few codes for these, where HTTP tells them all apart. */
const CODES = {
  unknown: 'not_found',
  lacking: 'not_found',
  malformed: 'invalid_argument',
  oversized: 'invalid_argument',
  'taken-down': 'invalid_argument',
  stopping: 'server_shutting_down',
} as const satisfies Record<string, RefusalCode>;

export class BlobRefusal extends Refusal {
  constructor(
    readonly fault: BlobFault,
    message: string,
  ) {
    super(CODES[fault], message);
  }
}
