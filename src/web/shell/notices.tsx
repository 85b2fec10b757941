import { signal } from '@preact/signals';
import { X } from 'lucide-preact';
import type { JSX } from 'preact';
import { plainWords } from '../plain-words.js';

const SHOWN_MS = 4000;

interface Notice {
  readonly text: string;
  readonly isError: boolean;
}

const notice = signal<Notice | undefined>(undefined);

export function tell(text: string): void {
  const told = (notice.value = { text, isError: false });
  setTimeout(() => notice.peek() === told && (notice.value = undefined), SHOWN_MS);
}

/** An error stays until it is dismissed, or the next action starts. */
export function complain(text: string): void {
  notice.value = { text, isError: true };
}

/** Runs what the user asked for, and says in plain words if it fails. */
export function attempt(action: () => Promise<unknown>, afterword = ''): void {
  if (notice.peek()?.isError === true) notice.value = undefined;
  action().catch((error: unknown) => complain(`${plainWords(error)} ${afterword}`.trim()));
}

export function Notices(): JSX.Element {
  const shown = notice.value;
  return (
    <div class="notices">
      <div role="status">{shown?.isError === false && <p class="notice">{shown.text}</p>}</div>
      {shown?.isError === true && (
        <div role="alert" class="notice error">
          <p>{shown.text}</p>
          <button class="icon" aria-label="Dismiss" onClick={() => (notice.value = undefined)}>
            <X />
          </button>
        </div>
      )}
    </div>
  );
}
