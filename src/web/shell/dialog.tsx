import { type Signal, signal, useSignal } from '@preact/signals';
import { X } from 'lucide-preact';
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { plainWords } from '../plain-words.js';

interface Shown {
  readonly key: number;
  readonly title: string;
  readonly content: JSX.Element;
  readonly isWide: boolean;
}

const shown = signal<Shown | undefined>(undefined);
let shownCount = 0;

/** It takes the place of any that is open. */
export function showDialog(title: string, content: JSX.Element, { isWide = false } = {}): void {
  shown.value = { key: shownCount++, title, content, isWide };
}

export function closeDialog(): void {
  document.querySelector('dialog')?.close();
  shown.value = undefined;
}

export function Dialogs(): JSX.Element | null {
  return shown.value === undefined ? null : <Dialog {...shown.value} />;
}

function Dialog({ title, content, isWide }: Shown): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const closed = (): void => {
    if (shown.peek()?.content === content) shown.value = undefined;
  };
  return (
    <dialog
      ref={dialog}
      class={isWide ? 'wide' : ''}
      aria-labelledby="dialog-title"
      onClose={closed}
    >
      <h2 id="dialog-title">{title}</h2>
      {content}
      <button class="icon close" aria-label="Close" onClick={closeDialog}>
        <X />
      </button>
    </dialog>
  );
}

export interface Action {
  readonly isBusy: Signal<boolean>;
  readonly failure: Signal<string | undefined>;
  readonly run: (task: () => Promise<unknown>) => void;
}

/** For an action whose failure is shown beside it, as it must be in a dialog. */
export function useAction(): Action {
  const isBusy = useSignal(false);
  const failure = useSignal<string | undefined>(undefined);
  const run = (task: () => Promise<unknown>): void => {
    if (isBusy.peek()) return;
    isBusy.value = true;
    failure.value = undefined;
    void task()
      .catch((error: unknown) => (failure.value = plainWords(error)))
      .finally(() => (isBusy.value = false));
  };
  return { isBusy, failure, run };
}

export function Failure({ of }: { readonly of: Action }): ComponentChildren {
  return (
    of.failure.value !== undefined && (
      <p role="alert" class="failure">
        {of.failure.value}
      </p>
    )
  );
}

interface FormProps {
  readonly action: Action;
  readonly submit: (field: (name: string) => string) => Promise<unknown>;
  readonly children: ComponentChildren;
}

export function Form({ action, submit, children }: FormProps): JSX.Element {
  const submitted = (event: SubmitEvent): void => {
    event.preventDefault();
    const data = new FormData(event.currentTarget as HTMLFormElement);
    action.run(() => submit((name) => (data.get(name) as string | null) ?? ''));
  };
  return (
    <form onSubmit={submitted} aria-busy={action.isBusy.value}>
      {children}
    </form>
  );
}
