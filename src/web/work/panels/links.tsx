import { Plus, Trash2 } from 'lucide-preact';
import type { JSX } from 'preact';
import type { Link } from '../../../client/index.js';
import { workTitle } from '../../names.js';
import { client } from '../../node.js';
import { workHref } from '../../routes.js';
import { Loaded } from '../../shell/loaded.js';
import { attempt } from '../../shell/notices.js';
import { linkHref } from '../layers.js';
import { offerLink } from '../selection-bar.js';
import type { PanelProps } from './panel.js';

const GROUPS = [
  ['out', 'From this work'],
  ['in', 'To this work'],
] as const;

export function LinksPanel({ work }: PanelProps): JSX.Element {
  return (
    <Loaded from={work.links}>
      {({ items }) => (
        <>
          {items.length === 0 && (
            <p class="hint">Nothing links from here or to here. Select some words to link them.</p>
          )}
          {GROUPS.map(([direction, heading]) => {
            const links = items
              .filter((link) => link.direction === direction)
              .sort((a, b) => (a.here.range?.start ?? -1) - (b.here.range?.start ?? -1));
            return (
              links.length > 0 && (
                <section key={direction}>
                  <h3>{heading}</h3>
                  <ul class="cards">
                    {links.map((link) => (
                      <Card key={link.id} link={link} />
                    ))}
                  </ul>
                </section>
              )
            );
          })}
          <button onClick={() => offerLink({ work, passage: undefined })}>
            <Plus /> Link the whole work
          </button>
        </>
      )}
    </Loaded>
  );
}

function Card({ link }: { readonly link: Link }): JSX.Element {
  const { id, here, there } = link;
  const title = workTitle(there.workId);
  return (
    <li>
      <div class="card-top">
        <a href={linkHref(link)} dir="auto">
          {title}
        </a>
        <button
          class="icon"
          aria-label={`Delete the link with ${title}`}
          title="Delete the link"
          onClick={() => attempt(() => client.call('link_delete', { link_id: id }))}
        >
          <Trash2 />
        </button>
      </div>
      {here.excerpt !== '' && (
        <p class="excerpt">
          <span class="hint">{here.isDeleted ? 'Here, since deleted' : 'Here'}</span>{' '}
          <a href={workHref(here.workId, { link: id, panel: 'links' })}>
            <q>{here.excerpt}</q>
          </a>
        </p>
      )}
      {there.excerpt !== '' && (
        <p class="excerpt">
          <span class="hint">{there.isDeleted ? 'There, since deleted' : 'There'}</span>{' '}
          <q>{there.excerpt}</q>
        </p>
      )}
    </li>
  );
}
