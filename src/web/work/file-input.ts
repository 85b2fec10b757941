// Files that are pasted or dropped into a text that is being edited.
import { type Extension, StateEffect } from '@codemirror/state';
import { EditorView } from '@codemirror/view';
import { signal } from '@preact/signals';
import type { Upload } from '../../client/index.js';
import { imageMarker } from '../../importing/images.js';
import { readingOf } from '../library/importing.js';
import { client } from '../node.js';
import { attempt } from '../shell/notices.js';

export const uploading = signal<{ readonly name: string; readonly upload: Upload } | undefined>(
  undefined,
);

export function fileInput(workId: number): Extension {
  const take = (data: DataTransfer | null, view: EditorView, at: number | null): boolean => {
    const files = [...(data?.files ?? [])];
    if (view.state.readOnly || files.length === 0) return false;
    attempt(() => insertFiles(view, workId, files, at ?? view.state.selection.main.head));
    return true;
  };
  return EditorView.domEventHandlers({
    // An office program adds a picture of the text that was copied.
    paste: ({ clipboardData: data }, view) =>
      data?.types.includes('text/rtf') !== true && take(data, view, null),
    drop: ({ dataTransfer, clientX: x, clientY: y }, view) =>
      take(dataTransfer, view, view.posAtCoords({ x, y })),
  });
}

export function chooseImages(view: EditorView, workId: number): void {
  const input = Object.assign(document.createElement('input'), {
    type: 'file',
    accept: 'image/*',
    multiple: true,
  });
  input.addEventListener('change', () =>
    attempt(() =>
      insertFiles(view, workId, [...(input.files ?? [])], view.state.selection.main.head),
    ),
  );
  input.click();
}

async function insertFiles(
  view: EditorView,
  workId: number,
  files: readonly File[],
  start: number,
): Promise<void> {
  // Typing goes on during the upload.
  let at = start;
  view.dispatch({
    effects: StateEffect.appendConfig.of(
      EditorView.updateListener.of(({ changes }) => (at = changes.mapPos(at, 1))),
    ),
  });
  for (const file of files) {
    const insert = await (file.type.startsWith('image/') ? markerFor(file, workId) : textOf(file));
    if (view.state.readOnly || !view.dom.isConnected)
      throw new Error(`editing had ended, so ${file.name} was not put in`);
    const isAtCaret = view.state.selection.main.head === at;
    view.dispatch({
      changes: { from: at, insert },
      selection: isAtCaret ? { anchor: at + insert.length } : undefined,
    });
  }
}

async function markerFor(file: File, workId: number): Promise<string> {
  const upload = client.upload(file, { workId });
  uploading.value = { name: file.name, upload };
  const { full_hash } = await upload.done.finally(() => (uploading.value = undefined));
  return imageMarker(file.name, full_hash);
}

async function textOf(file: File): Promise<string> {
  const reading = await readingOf(file);
  if (reading.kind === 'text') return reading.text;
  throw new Error(
    `it is unclear what ${file.name} holds; drop it on the list of works to import it`,
  );
}
