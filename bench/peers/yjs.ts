import type { Patch } from '../inputs/patch.js';
import { loadPeer } from './installation.js';
import type { TextLibrary } from './text-library.js';

interface YText {
  readonly length: number;
  insert(position: number, text: string): void;
  delete(position: number, count: number): void;
  toString(): string;
}

export interface YDoc {
  getText(): YText;
  transact(edit: () => void): void;
  on(event: 'update', listener: () => void): void;
}

export interface Yjs {
  readonly Doc: new (options?: { gc: boolean }) => YDoc;
  encodeStateAsUpdateV2(doc: YDoc): Uint8Array;
  applyUpdateV2(doc: YDoc, update: Uint8Array): void;
  snapshot(doc: YDoc): object;
  encodeSnapshotV2(snapshot: object): Uint8Array;
  decodeSnapshotV2(bytes: Uint8Array): object;
  createDocFromSnapshot(doc: YDoc, snapshot: object): YDoc;
}

/** Gives a function that makes a patch one transaction. */
export function editorOf(doc: YDoc): (patch: Patch) => void {
  const text = doc.getText();
  return ([position, deleted, inserted]) =>
    doc.transact(() => {
      if (deleted > 0) text.delete(position, deleted);
      if (inserted !== '') text.insert(position, inserted);
    });
}

/** Without garbage collection, which would drop the history, and in the smaller of its encodings. */
export async function loadYjs(): Promise<TextLibrary> {
  const Y = await loadPeer<Yjs>('yjs');
  return {
    create() {
      const doc = new Y.Doc({ gc: false });
      return {
        edit: editorOf(doc),
        text: () => doc.getText().toString(),
        mark: () => Y.encodeSnapshotV2(Y.snapshot(doc)),
        save: () => Y.encodeStateAsUpdateV2(doc),
      };
    },
    open(saved) {
      const doc = new Y.Doc({ gc: false });
      Y.applyUpdateV2(doc, saved);
      return {
        text: () => doc.getText().toString(),
        textAt(mark) {
          const snapshot = Y.decodeSnapshotV2(mark as Uint8Array);
          return Y.createDocFromSnapshot(doc, snapshot).getText().toString();
        },
      };
    },
  };
}
