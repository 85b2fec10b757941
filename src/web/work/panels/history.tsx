import type { JSX } from 'preact';
import type { Revision } from '../../../client/index.js';
import { authorName, nodeName, timeOf } from '../../names.js';
import { hrefOf } from '../../routes.js';
import { Loaded } from '../../shell/loaded.js';
import { attempt } from '../../shell/notices.js';
import { type LaneRow, lanesOf } from './lanes.js';
import type { PanelProps } from './panel.js';

const LANE_WIDTH = 14;
const LANES_MAX = 6;
const ROW_HEIGHT = 56;

export function HistoryPanel({ work, at }: PanelProps): JSX.Element {
  return (
    <Loaded from={work.history}>
      {({ items, hasMore }) => {
        const rows = lanesOf(items);
        const laneCount = Math.min(
          1 + rows.reduce((most, { lane, leaving }) => Math.max(most, lane, ...leaving), 0),
          LANES_MAX,
        );
        return (
          <>
            <p class="hint">Pick a revision to see what it changed.</p>
            <ol class="history">
              {items.map((revision, index) => (
                <li key={revision.number}>
                  <a
                    href={hrefOf({ ...at, revision: revision.number })}
                    aria-current={at.revision === revision.number}
                  >
                    <Lanes row={rows[index]} laneCount={laneCount} />
                    <Entry {...revision} />
                  </a>
                </li>
              ))}
            </ol>
            {hasMore && (
              <button onClick={() => attempt(() => work.history.more())}>
                Show older revisions
              </button>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

function Entry({ number, author, nodeId, time, parents, isContested }: Revision): JSX.Element {
  return (
    <span class="entry">
      <span class="card-top">
        <strong class="clipped">{authorName(author)}</strong>
        {parents.length > 1 && <span class="badge">merge</span>}
        {isContested && (
          <span
            class="badge conflict"
            title="Made while its author's right to edit was being taken away"
          >
            contested
          </span>
        )}
        <span class="hint">#{number}</span>
      </span>
      <span class="hint clipped">
        {timeOf(time)} · {nodeName(nodeId)}
      </span>
    </span>
  );
}

function Lanes({
  row,
  laneCount,
}: {
  readonly row: LaneRow | undefined;
  readonly laneCount: number;
}): JSX.Element | null {
  if (row === undefined) return null;
  const x = (lane: number): number => (Math.min(lane, laneCount - 1) + 0.5) * LANE_WIDTH;
  const middle = ROW_HEIGHT / 2;
  const curve = (from: number, top: number, to: number, bottom: number): string =>
    `M${x(from)} ${top}C${x(from)} ${(top + bottom) / 2} ${x(to)} ${(top + bottom) / 2} ${x(to)} ${bottom}`;
  const lines = [
    ...row.passing.map((lane) => curve(lane, 0, lane, ROW_HEIGHT)),
    ...row.entering.map((lane) => curve(lane, 0, row.lane, middle)),
    ...row.leaving.map((lane) => curve(row.lane, middle, lane, ROW_HEIGHT)),
  ];
  return (
    <svg class="lanes" width={laneCount * LANE_WIDTH} height={ROW_HEIGHT} aria-hidden="true">
      <path d={lines.join('')} />
      <circle cx={x(row.lane)} cy={middle} r="4.5" />
    </svg>
  );
}
