import { X } from 'lucide-preact';
import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import { type Work, XudanuError } from '../../client/index.js';
import { PUBLIC_CLUB } from '../names.js';
import { client } from '../node.js';
import { Failure, Form, showDialog, useAction } from '../shell/dialog.js';
import { Loaded } from '../shell/loaded.js';
import { offerSignIn } from './account-button.js';
import { type Circle, circleOf, limitTo, openToAll, type Right } from './sharing.js';

export function offerSharing(work: Work): void {
  showDialog('Share', <Sharing work={work} />);
}

function Sharing({ work }: { readonly work: Work }): JSX.Element {
  if (client.account.value === undefined) {
    return (
      <>
        <p>
          Anyone who can reach this library may read and edit this work. With an account, you can
          choose who may.
        </p>
        <button class="primary" onClick={offerSignIn}>
          Sign in
        </button>
      </>
    );
  }
  return (
    <>
      <Choice work={work} right="read" />
      <Choice work={work} right="edit" />
      <p class="hint">
        {work.status.value.value?.owner !== PUBLIC_CLUB && 'Its owner always may. '}
        Chosen editors may also read, and change these settings. Those who run the nodes hold every
        work.
      </p>
    </>
  );
}

function Choice({ work, right }: { readonly work: Work; readonly right: Right }): JSX.Element {
  const circle = useMemo(
    () => client.resource(() => namedCircleOf(work, right), { on: [['library', 0]] }),
    [work, right],
  );
  const action = useAction();
  const input = useRef<HTMLInputElement>(null);
  const add = async (members: readonly number[], name: string): Promise<void> => {
    await limitTo(work, right, [...members, await clubNamed(name.trim())]);
    input.current?.form?.reset();
  };
  return (
    <fieldset>
      <legend>Who can {right}</legend>
      <Loaded from={circle}>
        {({ isEveryone, members, names }) => (
          <>
            <div class="segments">
              <button
                aria-pressed={isEveryone}
                onClick={() => isEveryone || action.run(() => openToAll(work, right))}
              >
                {right === 'read' ? 'Everyone' : 'Every reader'}
              </button>
              <button
                aria-pressed={!isEveryone}
                onClick={() => isEveryone && action.run(() => limitTo(work, right, []))}
              >
                Only those I choose
              </button>
            </div>
            {members.length > 0 && (
              <ul class="chips">
                {members.map((id, index) => (
                  <li key={id}>
                    {names[index]}
                    <button
                      class="icon"
                      aria-label={`Remove ${names[index] ?? ''}`}
                      onClick={() =>
                        action.run(() => limitTo(work, right, members.toSpliced(index, 1)))
                      }
                    >
                      <X />
                    </button>
                  </li>
                ))}
              </ul>
            )}
            {!isEveryone && (
              <Form action={action} submit={(field) => add(members, field('name'))}>
                <div class="inline">
                  <input
                    ref={input}
                    name="name"
                    required
                    aria-label={`Let someone ${right}`}
                    placeholder="An account's name"
                    autocomplete="off"
                    autocapitalize="off"
                  />
                  <button>Add</button>
                </div>
              </Form>
            )}
          </>
        )}
      </Loaded>
      <Failure of={action} />
    </fieldset>
  );
}

async function namedCircleOf(work: Work, right: Right): Promise<Circle & { names: string[] }> {
  const circle = await circleOf(work, right);
  const nameOf = (club_id: number): Promise<string> =>
    client.call('club_name_by_id', { club_id }).catch(() => 'A group');
  return { ...circle, names: await Promise.all(circle.members.map(nameOf)) };
}

async function clubNamed(name: string): Promise<number> {
  return client.call('club_by_name', { name }).catch((error: unknown) => {
    throw error instanceof XudanuError && error.code === 'not_found'
      ? new Error(`nobody is called “${name}”`)
      : error;
  });
}
