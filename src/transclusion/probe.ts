import type { Progress } from './text-index.js';

/** What a search looked for, kept so that newly indexed text can be tried against it cheaply. */
export class Probe {
  readonly fingerprints = new Set<number>();
  readonly contents = new Set<number>();
  /** Those that any edit could make match. */
  readonly ids = new Set<number>();
  private readonly shortTexts: Buffer[] = [];

  addShortText(text: string): void {
    this.shortTexts.push(Buffer.from(text));
  }

  /** False only if the same search would find nothing new in it. */
  mayMatch(id: number, { gained, contents }: Progress): boolean {
    if (this.ids.has(id) || contents.some((key) => this.contents.has(key))) return true;
    return gained.some((tile) => {
      for (const fingerprint of tile.fingerprints())
        if (this.fingerprints.has(fingerprint)) return true;
      return this.shortTexts.some((text) => tile.includes(text));
    });
  }
}
