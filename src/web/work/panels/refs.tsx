import { Columns2 } from 'lucide-preact';
import type { JSX } from 'preact';
import { counted, titleOf } from '../../names.js';
import { hrefOf, workHref } from '../../routes.js';
import { Loaded } from '../../shell/loaded.js';
import type { PanelProps } from './panel.js';

export function RefsPanel({ work }: PanelProps): JSX.Element {
  const length = Math.max(work.content.value.value?.text.length ?? 0, 1);
  return (
    <Loaded from={work.refs}>
      {(refs) => (
        <>
          {refs.length === 0 && (
            <p class="hint">No other work has a passage of 50 characters from this one.</p>
          )}
          <ul class="cards">
            {refs.map(({ workId, title, sharedLength, firstWorkId }) => (
              <li key={workId}>
                <div class="card-top">
                  <a href={workHref(workId)} dir="auto">
                    {titleOf(title)}
                  </a>
                  <a
                    class="button"
                    href={hrefOf({ page: 'compare', left: work.id, right: workId })}
                  >
                    <Columns2 /> Compare
                  </a>
                </div>
                <div class="share">
                  <span style={{ width: `${(100 * sharedLength) / length}%` }} />
                </div>
                <p class="hint">
                  {counted(sharedLength, 'character')} in common.{' '}
                  {firstWorkId === work.id ? 'This' : 'That'} work had them first.
                </p>
              </li>
            ))}
          </ul>
          <button onClick={() => work.refs.retry()}>Search again</button>
        </>
      )}
    </Loaded>
  );
}
