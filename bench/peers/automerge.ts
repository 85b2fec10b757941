import { loadPeer } from './installation.js';
import type { TextLibrary } from './text-library.js';

interface Doc {
  readonly text: string;
}

interface Automerge {
  from(initial: Doc): Doc;
  change(doc: Doc, edit: (draft: Doc) => void): Doc;
  splice(draft: Doc, path: string[], position: number, deleted: number, inserted: string): void;
  getHeads(doc: Doc): unknown;
  view(doc: Doc, heads: unknown): Doc;
  save(doc: Doc): Uint8Array;
  load(saved: Uint8Array): Doc;
}

export async function loadAutomerge(): Promise<TextLibrary> {
  const automerge = await loadPeer<Automerge>('@automerge/automerge');
  return {
    create() {
      let doc = automerge.from({ text: '' });
      return {
        edit(patch) {
          doc = automerge.change(doc, (draft) => automerge.splice(draft, ['text'], ...patch));
        },
        text: () => doc.text,
        mark: () => automerge.getHeads(doc),
        save: () => automerge.save(doc),
      };
    },
    open(saved) {
      const doc = automerge.load(saved);
      return { text: () => doc.text, textAt: (mark) => automerge.view(doc, mark).text };
    },
  };
}
