/** Returns a value that our own bookkeeping guarantees. Never use it on a peer's or client's input. */
export function present<T>(value: T | undefined | null): T {
  if (value === undefined || value === null) throw new Error('an expected value is missing');
  return value;
}
