const SLOT_DIGITS = 12;

export const diskKeys = {
  promises: 'promises',
  sitsOut: 'sits-out',
  checkpoint: 'checkpoint',
  decision: (slot: number): string => `decision/${String(slot).padStart(SLOT_DIGITS, '0')}`,
  /** The decision that ended an epoch. A pruning replica keeps these for good. */
  handover: (epoch: number): string => `handover/${epoch}`,
};

/** The host's storage, as a step sees it: with the writes that the step has yet to hand over. */
export class Disk {
  private writes = new Map<string, string | undefined>();

  constructor(private readonly readStored: (key: string) => string | undefined) {}

  read(key: string): string | undefined {
    return this.writes.has(key) ? this.writes.get(key) : this.readStored(key);
  }

  /** Reads a value that this replica wrote. */
  load(key: string): unknown {
    const text = this.read(key);
    return text === undefined ? undefined : JSON.parse(text);
  }

  /** `undefined` deletes the key. */
  save(key: string, value: unknown): void {
    this.writes.set(key, value === undefined ? undefined : JSON.stringify(value));
  }

  takeWrites(): Map<string, string | undefined> {
    const { writes } = this;
    this.writes = new Map();
    return writes;
  }
}
