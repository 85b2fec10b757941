/** Randomness, as the node sees it. A simulation supplies a seeded one. */
export interface Random {
  /** A whole number from 0 up to, but not including, `bound`, which is below 2^48. */
  below(bound: number): number;
  /** Fit for a secret key. */
  bytes(count: number): Uint8Array;
}
