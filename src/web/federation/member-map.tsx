import type { JSX } from 'preact';
import { counted, nodeName } from '../names.js';
import { lagOf, type Member, type Status } from './status.js';

const [WIDTH, HEIGHT] = [480, 350];
const MIDDLE = 182;
const [RADIUS_X, RADIUS_Y] = [160, 105];
/** With more members than this, only the table names them. */
const LABELLED_MAX = 10;
const LABEL_LENGTH_MAX = 18;

interface Point {
  readonly x: number;
  readonly y: number;
}

/** The members in a ring, with a line for each link. */
export function MemberMap({ status }: { readonly status: Status }): JSX.Element {
  const { members, consensus, node_id: self } = status;
  const points = new Map(
    members.map(({ node_id }, index) => [node_id, pointOf(index, members.length)]),
  );
  const alive = members.filter(({ reachable }) => reachable);
  const linksOf = new Map(alive.map(({ node_id, links }) => [node_id, links]));
  // Each end must say so: the word of a node that has gone is out of date.
  const links = alive.flatMap(({ node_id: from, links }) =>
    links
      .filter((to) => from < to && linksOf.get(to)?.includes(from) === true)
      .map((to) => [points.get(from), points.get(to)] as const),
  );
  return (
    <svg
      class="member-map"
      viewBox={`0 0 ${WIDTH} ${HEIGHT}`}
      role="img"
      aria-label={`${counted(members.length, 'member')}, with ${counted(links.length, 'link')}`}
    >
      {links.map(([from, to], index) => (
        <line key={index} x1={from?.x} y1={from?.y} x2={to?.x} y2={to?.y} />
      ))}
      {members.map((member) => (
        <Dot
          key={member.node_id}
          member={member}
          at={points.get(member.node_id)}
          isPrimary={member.node_id === consensus?.primary}
          isSelf={member.node_id === self}
          isLabelled={members.length <= LABELLED_MAX}
        />
      ))}
    </svg>
  );
}

function pointOf(index: number, count: number): Point {
  // Two stand side by side, and four at the corners.
  const angle = 2 * Math.PI * ((index - (count % 2 === 0 ? 0.5 : 0)) / count - 0.25);
  const reach = count === 1 ? 0 : 1;
  return {
    x: WIDTH / 2 + reach * RADIUS_X * Math.cos(angle),
    y: MIDDLE + reach * RADIUS_Y * Math.sin(angle),
  };
}

interface DotProps {
  readonly member: Member;
  readonly at: Point | undefined;
  readonly isPrimary: boolean;
  readonly isSelf: boolean;
  readonly isLabelled: boolean;
}

function Dot({ member, at, isPrimary, isSelf, isLabelled }: DotProps): JSX.Element {
  const { x = 0, y = 0 } = at ?? {};
  const name = nodeName(member.node_id);
  const radius = isLabelled ? 15 : 7;
  const labelY = y < MIDDLE - 1 ? -45 : 38;
  return (
    <g
      class={`member ${member.role} ${member.reachable ? '' : 'gone'}`}
      transform={`translate(${x} ${y})`}
    >
      <title>{name}</title>
      {isPrimary && <circle class="crown" r={radius + 5} />}
      <circle r={radius} />
      {isLabelled && (
        <>
          <text y={labelY}>
            {name.length > LABEL_LENGTH_MAX ? `${name.slice(0, LABEL_LENGTH_MAX)}…` : name}
          </text>
          <text class="hint" y={labelY + 16}>
            {isSelf ? 'you are here' : lagOf(member)}
          </text>
        </>
      )}
    </g>
  );
}
