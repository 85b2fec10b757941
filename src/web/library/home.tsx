import { BookOpen, Plus, Upload } from 'lucide-preact';
import type { JSX } from 'preact';
import { go } from '../routes.js';
import { usePageTitle } from '../shell/loaded.js';
import { attempt } from '../shell/notices.js';
import { chooseFiles } from './importing.js';
import { addSamples } from './samples.js';
import { createWork, isLibraryEmpty } from './works.js';

export function Home(): JSX.Element {
  usePageTitle(undefined);
  const isEmpty = isLibraryEmpty.value;
  const sample = async (): Promise<void> => go({ page: 'work', id: await addSamples() });
  return (
    <div class="centered">
      <img src="_app/icon.svg" alt="" width="56" height="56" />
      <h1>
        {isEmpty ? 'This library is waiting for its first work' : 'Pick a work, or begin one'}
      </h1>
      <p>
        Every revision is kept. Text that two works share is found by itself, and links run both
        ways.
      </p>
      <div class="buttons">
        <button class="primary" onClick={() => attempt(createWork)}>
          <Plus /> Write something
        </button>
        <button onClick={chooseFiles}>
          <Upload /> Import files
        </button>
        {isEmpty && (
          <button onClick={() => attempt(sample)}>
            <BookOpen /> Add sample works
          </button>
        )}
      </div>
      <p class="hint">You can also drop text, Markdown or images on this page.</p>
    </div>
  );
}
