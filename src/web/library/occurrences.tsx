import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { counted, workTitle } from '../names.js';
import { client } from '../node.js';
import { workHref } from '../routes.js';
import { closeDialog } from '../shell/dialog.js';
import { Loaded } from '../shell/loaded.js';

const WORKS_MAX = 50;
/** Enough of a text to find it again by, in a URL. */
const QUOTED_LENGTH_MAX = 200;

interface Props {
  readonly text: string;
  /** The work that it was selected in. */
  readonly from?: number;
}

/** The works in which a text stands, exactly. */
export function Occurrences({ text, from }: Props): JSX.Element {
  const found = useMemo(
    () => client.resource(() => client.call('find_text_transcluders', { text, limit: WORKS_MAX })),
    [text],
  );
  const find = Array.from(text.slice(0, 2 * QUOTED_LENGTH_MAX))
    .slice(0, QUOTED_LENGTH_MAX)
    .join('');
  return (
    <Loaded from={found}>
      {(all) => {
        const works = all.filter(({ work_id, matches }) => work_id !== from || matches.length > 1);
        if (works.length === 0)
          return (
            <p class="hint">
              {from === undefined ? 'No text has exactly that.' : 'It appears nowhere else.'}
            </p>
          );
        return (
          <ul class="rows">
            {works.map(({ work_id, matches, first_work_id }) => (
              <li key={work_id}>
                <a class="row" href={workHref(work_id, { find })} onClick={closeDialog}>
                  <span class="clipped" dir="auto">
                    {workTitle(work_id)}
                  </span>
                  {from !== undefined && work_id === first_work_id && (
                    <span class="badge shared">had it first</span>
                  )}
                  <span class="hint">{counted(matches.length, 'place')}</span>
                </a>
              </li>
            ))}
            {all.length === WORKS_MAX && <li class="hint">Only {WORKS_MAX} works are shown.</li>}
          </ul>
        );
      }}
    </Loaded>
  );
}
