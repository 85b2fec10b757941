import type { JSX } from 'preact';
import type { Byline, Stretch } from '../../../client/index.js';
import { authorName, bylineOf, PUBLIC_CLUB, workTitle } from '../../names.js';
import { workHref } from '../../routes.js';
import { Loaded } from '../../shell/loaded.js';
import { huesOf, writerOf } from '../layers.js';
import type { PanelProps } from './panel.js';

export function AuthorsPanel({ work }: PanelProps): JSX.Element {
  return (
    <Loaded from={work.attribution}>
      {({ items }) => {
        const hues = huesOf(items);
        const total = items.at(-1)?.end ?? 1;
        const sources = new Set(items.flatMap(({ source }) => source?.workId ?? []));
        return (
          <>
            <p class="hint">The text is coloured by who wrote it.</p>
            <ul class="rows">
              {sharesOf(items).map(([writer, { byline, length }]) => (
                <li key={writer} class="row">
                  <span class="swatch authored" style={{ '--hue': hues.get(writer) }} />
                  <span class="clipped">
                    {byline.author === PUBLIC_CLUB ? bylineOf(byline) : authorName(byline.author)}
                  </span>
                  <span class="hint">{Math.max(Math.round((100 * length) / total), 1)}%</span>
                </li>
              ))}
            </ul>
            {sources.size > 0 && (
              <section>
                <h3>Quoted from</h3>
                <ul class="rows">
                  {[...sources].map((id) => (
                    <li key={id}>
                      <a class="row" href={workHref(id)}>
                        <span class="clipped">{workTitle(id)}</span>
                      </a>
                    </li>
                  ))}
                </ul>
              </section>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

/** The largest first. */
function sharesOf(stretches: readonly Stretch[]): [string, { byline: Byline; length: number }][] {
  const shares = new Map<string, { byline: Byline; length: number }>();
  for (const stretch of stretches) {
    const byline = stretch.source ?? stretch;
    const length = (shares.get(writerOf(byline))?.length ?? 0) + stretch.end - stretch.start;
    shares.set(writerOf(byline), { byline, length });
  }
  return [...shares].sort(([, a], [, b]) => b.length - a.length);
}
