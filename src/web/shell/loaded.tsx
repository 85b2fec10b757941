import type { ComponentChildren } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Resource } from '../../client/index.js';
import { plainWords } from '../plain-words.js';

interface Props<Value> {
  readonly from: Resource<Value>;
  readonly children: (value: Value) => ComponentChildren;
}

/** Shows a resource's value once there is one, and until then why there is none. */
export function Loaded<Value>({ from, children }: Props<Value>): ComponentChildren {
  const [value, error] = [from.value.value, from.error.value];
  if (value !== undefined) return children(value);
  if (error === undefined) return <p class="hint loading">Loading…</p>;
  return (
    <div class="unavailable">
      <p>{plainWords(error)}</p>
      <button onClick={() => from.retry()}>Try again</button>
    </div>
  );
}

export function usePageTitle(title: string | undefined): void {
  useEffect(() => {
    document.title = title === undefined ? 'xudanu' : `${title} · xudanu`;
  }, [title]);
}
