const IN_FLIGHT_MAX = 64;
const WEIGHT_MAX = 16 * 2 ** 20;

export interface Pace<Item> {
  readonly width?: number;
  /** The bytes that an item holds while it is under way. */
  readonly weigh?: (item: Item) => number;
}

/**
 * Keeps several tasks under way, so that one flush of the node's disk answers many. After a
 * failure it starts no more, and waits for the rest before it throws.
 */
export async function overlapped<Item>(
  items: Iterable<Item>,
  task: (item: Item) => Promise<void>,
  { width = IN_FLIGHT_MAX, weigh = () => 0 }: Pace<Item> = {},
): Promise<void> {
  const failures: unknown[] = [];
  let running = 0;
  let load = 0;
  let wake = (): void => undefined;
  const oneEnds = (): Promise<void> => new Promise((resolve) => (wake = resolve));

  for (const item of items) {
    const weight = weigh(item);
    while (running >= width || (running > 0 && load + weight > WEIGHT_MAX)) await oneEnds();
    if (failures.length > 0) break;
    running++;
    load += weight;
    void task(item)
      .catch((error: unknown) => failures.push(error))
      .finally(() => {
        running--;
        load -= weight;
        wake();
      });
  }
  while (running > 0) await oneEnds();
  if (failures.length > 0) throw failures[0];
}
