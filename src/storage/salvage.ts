import { DamageError, type Store } from './store.js';

/** Reads what it can of a store that may be damaged. */
export class Salvage {
  constructor(private readonly store: Store) {}

  /** `undefined` if it is absent or damaged. */
  readonly get = (key: string): Uint8Array | undefined => {
    try {
      return this.store.get(key);
    } catch (error) {
      if (error instanceof DamageError) return undefined;
      throw error;
    }
  };

  /** Those of damaged values too. `onGap` is told if some could not be listed. */
  async *keys(prefix: string, onGap?: () => void): AsyncIterable<string> {
    try {
      yield* this.store.keys({ prefix });
    } catch (error) {
      if (!(error instanceof DamageError)) throw error;
      onGap?.();
    }
  }

  /** The sound ones. */
  async *entries(prefix: string): AsyncIterable<readonly [key: string, value: Uint8Array]> {
    for await (const key of this.keys(prefix)) {
      const value = this.get(key);
      if (value !== undefined) yield [key, value];
    }
  }
}
