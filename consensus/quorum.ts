/** How many of so many voters may lie. */
export function faultsTolerated(voters: number): number {
  return Math.max(0, Math.floor((voters - 1) / 3));
}

/**
 * The smallest number of voters of which any two sets share an honest one. It is 2f + 1 only when
 * there are exactly 3f + 1 voters.
 */
export function quorumOf(voters: number): number {
  return Math.ceil((voters + faultsTolerated(voters) + 1) / 2);
}
