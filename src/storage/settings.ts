import type { GroupCommit } from './group-commit.js';
import type { StagedStore } from './staged-store.js';

export const SETTINGS_PREFIX = 'local/';

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder();

/** What a node remembers for itself alone, as JSON by name. None of it replicates. */
export class Settings {
  constructor(
    private readonly store: StagedStore,
    private readonly commit: Pick<GroupCommit, 'touch'>,
    private readonly prefix = SETTINGS_PREFIX,
  ) {}

  get(name: string): unknown {
    const bytes = this.store.get(this.prefix + name);
    return bytes === undefined ? undefined : JSON.parse(utf8Decoder.decode(bytes));
  }

  set(name: string, value: unknown): void {
    const json = JSON.stringify(value);
    if (json === JSON.stringify(this.get(name))) return;
    const bytes = utf8Encoder.encode(json);
    this.store.put(this.prefix + name, bytes);
    this.commit.touch(bytes.length);
  }

  delete(name: string): void {
    this.store.delete(this.prefix + name);
    this.commit.touch(0);
  }
}
