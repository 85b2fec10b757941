import { loadPeer } from './installation.js';
import type { TextLibrary } from './text-library.js';

interface LoroText {
  insert(position: number, text: string): void;
  delete(position: number, count: number): void;
  toString(): string;
}

interface LoroDoc {
  getText(name: string): LoroText;
  commit(): void;
  frontiers(): unknown;
  checkout(frontiers: unknown): void;
  export(options: { mode: 'snapshot' }): Uint8Array;
}

interface Loro {
  readonly LoroDoc: { new (): LoroDoc; fromSnapshot(snapshot: Uint8Array): LoroDoc };
}

export async function loadLoro(): Promise<TextLibrary> {
  const { LoroDoc } = await loadPeer<Loro>('loro-crdt');
  return {
    create() {
      const doc = new LoroDoc();
      const text = doc.getText('text');
      return {
        edit([position, deleted, inserted]) {
          if (deleted > 0) text.delete(position, deleted);
          if (inserted !== '') text.insert(position, inserted);
          doc.commit();
        },
        text: () => text.toString(),
        mark: () => doc.frontiers(),
        save: () => doc.export({ mode: 'snapshot' }),
      };
    },
    open(saved) {
      const doc = LoroDoc.fromSnapshot(saved);
      const text = doc.getText('text');
      return {
        text: () => text.toString(),
        textAt(mark) {
          doc.checkout(mark);
          return text.toString();
        },
      };
    },
  };
}
