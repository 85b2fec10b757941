import type { JSX } from 'preact';
import { go, type WorkRoute } from '../routes.js';

export function RevisionSlider({
  at,
  last,
}: {
  readonly at: WorkRoute;
  readonly last: number;
}): JSX.Element {
  const shown = at.revision ?? last;
  // One drag is one step of Back.
  const move = (revision: number): void =>
    go(
      { ...at, revision: revision === last ? undefined : revision },
      { replaces: at.revision !== undefined },
    );
  const words = `Revision ${shown.toLocaleString('en')} of ${last.toLocaleString('en')}`;
  return (
    <div class="slider">
      <input
        type="range"
        aria-label="Revision"
        aria-valuetext={words}
        min={0}
        max={last}
        value={shown}
        onInput={(event) => move(event.currentTarget.valueAsNumber)}
      />
      <span class="hint">{words}</span>
    </div>
  );
}
