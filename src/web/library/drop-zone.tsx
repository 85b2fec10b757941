import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { importFiles } from './importing.js';

/** Imports dropped files, except for those that land in a text that is being edited. */
export function DropZone(): JSX.Element | null {
  const isOver = useSignal(false);
  useEffect(() => {
    const listening = new AbortController();
    const on = (
      type: 'dragover' | 'dragleave' | 'drop',
      handle: (event: DragEvent) => void,
    ): void => addEventListener(type, handle, { signal: listening.signal, capture: true });
    on('dragover', (event) => {
      const hasFiles = event.dataTransfer?.types.includes('Files') === true;
      isOver.value = hasFiles && !isInEditor(event);
      if (hasFiles) event.preventDefault();
    });
    on('dragleave', ({ relatedTarget }) => relatedTarget === null && (isOver.value = false));
    on('drop', (event) => {
      const files = [...(event.dataTransfer?.files ?? [])];
      isOver.value = false;
      if (files.length === 0 || isInEditor(event)) return;
      event.preventDefault();
      event.stopPropagation();
      importFiles(files);
    });
    return () => listening.abort();
  }, [isOver]);
  return isOver.value ? (
    <div class="drop-zone">
      <p>Drop files to make a work of each</p>
    </div>
  ) : null;
}

function isInEditor({ target }: DragEvent): boolean {
  return target instanceof Element && target.closest('.editing .cm-content') !== null;
}
