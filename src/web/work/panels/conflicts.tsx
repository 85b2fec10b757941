import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import type { Conflict } from '../../../client/index.js';
import { bylineOf } from '../../names.js';
import { Failure, Form, useAction } from '../../shell/dialog.js';
import { Loaded } from '../../shell/loaded.js';
import type { PanelProps } from './panel.js';

const SHOWN_MAX = 100;
const CONTEXT_LENGTH = 40;

export function ConflictsPanel(props: PanelProps): JSX.Element {
  return (
    <Loaded from={props.work.conflicts}>
      {({ items, version }) => (
        <>
          <p class="hint">
            {items.length === 0
              ? 'No conflicts are open.'
              : 'These passages were edited in different ways at once. Every wording is kept until someone chooses.'}
          </p>
          <ul class="cards">
            {items.slice(0, SHOWN_MAX).map((conflict) => (
              <Card key={conflict.id} {...props} conflict={conflict} version={version} />
            ))}
          </ul>
          {items.length > SHOWN_MAX && (
            <p class="hint">{items.length - SHOWN_MAX} more follow as these are resolved.</p>
          )}
        </>
      )}
    </Loaded>
  );
}

function Card({
  work,
  reveal,
  conflict,
  version,
}: PanelProps & { readonly conflict: Conflict; readonly version: string }): JSX.Element {
  const action = useAction();
  const isRewriting = useSignal(false);
  const { start, end, wordings } = conflict;
  const text = work.content.value.value?.text ?? '';
  const canEdit = work.status.value.value?.canEdit === true;
  const before = text
    .slice(Math.max(start - CONTEXT_LENGTH, 0), start)
    .replace(start > CONTEXT_LENGTH ? /^.*\n|^\S*\s/s : /^.*\n/s, '');
  const after = text
    .slice(end, end + CONTEXT_LENGTH)
    .replace(end + CONTEXT_LENGTH < text.length ? /\n.*$|\s\S*$/s : /\n.*$/s, '');
  return (
    <li>
      <button class="context" title="Show it in the text" onClick={() => reveal(conflict)}>
        {before}
        <span class="badge conflict">…</span>
        {after}
      </button>
      <div class="wordings">
        {wordings.map((wording, index) => (
          <div key={index} class="wording">
            <p class="words" dir="auto">
              {wording.text === '' ? <em class="hint">Nothing</em> : wording.text}
            </p>
            <p class="hint">{bylineOf(wording)}</p>
            {canEdit && (
              <button onClick={() => action.run(() => work.resolve(conflict, version, index))}>
                Use this
              </button>
            )}
          </div>
        ))}
      </div>
      {canEdit && !isRewriting.value && (
        <button class="quiet" onClick={() => (isRewriting.value = true)}>
          Rewrite
        </button>
      )}
      {isRewriting.value && (
        <Form action={action} submit={(field) => work.resolve(conflict, version, field('wording'))}>
          <textarea
            name="wording"
            aria-label="Your wording"
            rows={3}
            defaultValue={text.slice(start, end)}
          />
          <button class="primary">Use my wording</button>
        </Form>
      )}
      <Failure of={action} />
    </li>
  );
}
