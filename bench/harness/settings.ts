// The flags of a run. They travel in the environment, so that every child has them.
const VARIABLE = 'BENCH_SETTINGS';
const QUICK_DIVISOR = 20;

export interface Settings {
  readonly isQuick: boolean;
  /** Where our own processes write their CPU profiles. */
  readonly profileFolder?: string | undefined;
}

export function settings(): Settings {
  const json = process.env[VARIABLE];
  return json === undefined ? { isQuick: false } : (JSON.parse(json) as Settings);
}

export function publishSettings(given: Settings): void {
  process.env[VARIABLE] = JSON.stringify(given);
}

/** A size, or a twentieth of it in a quick run. */
export function sized(full: number): number {
  return settings().isQuick ? Math.ceil(full / QUICK_DIVISOR) : full;
}

/** A number of samples or rounds, or one in a quick run. */
export function repeats(full: number): number {
  return settings().isQuick ? 1 : full;
}
