import { Refusal } from '../runtime/refusal.js';
import { CLUB_NAME_LENGTH_MAX } from '../runtime/limits.js';

/** Names that differ only in case, or in how their characters are composed, are one name. */
export function folded(name: string): string {
  return name.normalize('NFKC').toLowerCase();
}

/** It binds clients only: what a character is can change between runtimes, and validity must not. */
export function checkName(name: string): void {
  const isPlain =
    name === name.trim() && !/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\u200b\ufeff]/u.test(name);
  if (isPlain && name.length > 0 && name.length <= CLUB_NAME_LENGTH_MAX) return;
  const rule = `from 1 to ${CLUB_NAME_LENGTH_MAX} characters, with no control character and no space at an end`;
  throw new Refusal('invalid_argument', `a name has ${rule}`);
}
