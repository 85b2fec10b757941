import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { Failure, Form, useAction } from '../shell/dialog.js';
import { ask, type Key } from './api.js';

interface KeysProps {
  readonly keys: readonly Key[];
  readonly changed: () => Promise<void>;
}

export function Keys({ keys, changed }: KeysProps): JSX.Element {
  const action = useAction();
  const made = useSignal<{ id: string; key: string } | undefined>(undefined);
  const make = async (field: (name: string) => string): Promise<void> => {
    made.value = await ask('POST', 'v1/keys', { name: field('name') });
    await changed();
  };
  const revoke = ({ id, name }: Key): void => {
    if (!confirm(`Revoke ${name}? Whatever uses it will stop working.`)) return;
    action.run(() => ask('DELETE', `v1/keys/${id}`).then(changed));
  };
  return (
    <>
      <h2>API keys</h2>
      <ul class="cards">
        {keys.map((key) => (
          <li key={key.id}>
            <div class="card-top">
              <strong>{key.name}</strong>
              <button aria-label={`Revoke ${key.name}`} onClick={() => revoke(key)}>
                Revoke
              </button>
            </div>
            <code>{made.value?.id === key.id ? made.value.key : `${key.keyPrefix}…`}</code>
            {made.value?.id === key.id && <p class="hint">Copy it now. It is not shown again.</p>}
          </li>
        ))}
      </ul>
      <Form action={action} submit={make}>
        <label>
          Name of a new key <input name="name" required maxlength={128} />
        </label>
        <Failure of={action} />
        <button class="primary">Make a key</button>
      </Form>
    </>
  );
}
