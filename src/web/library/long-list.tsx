import { useSignal } from '@preact/signals';
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';

const ROW_HEIGHT = 36;
/** Rows beyond those in sight, so that Tab always has a next one to go to. */
const MARGIN_ROWS = 10;

interface Props<Item> {
  readonly items: readonly Item[];
  readonly row: (item: Item) => ComponentChildren;
  readonly keyOf: (item: Item) => number;
  /** It follows the rows. */
  readonly children?: ComponentChildren;
}

/** Draws only the rows that are in sight. The arrow keys move among them. */
export function LongList<Item>({ items, row, keyOf, children }: Props<Item>): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const topRow = useSignal(0);
  const look = (): void =>
    void (topRow.value = Math.floor((scroller.current?.scrollTop ?? 0) / ROW_HEIGHT));
  useLayoutEffect(look, [items]);
  const first = Math.max(topRow.value - MARGIN_ROWS, 0);
  const shown = items.slice(
    first,
    topRow.value + Math.ceil(screen.height / ROW_HEIGHT) + MARGIN_ROWS,
  );
  return (
    <div class="long-list" ref={scroller} onScroll={look} onKeyDown={moveFocus}>
      <ul
        style={{ height: `${items.length * ROW_HEIGHT}px`, paddingTop: `${first * ROW_HEIGHT}px` }}
      >
        {shown.map((item, index) => (
          <li
            key={keyOf(item)}
            style={{ height: `${ROW_HEIGHT}px` }}
            aria-setsize={items.length}
            aria-posinset={first + index + 1}
          >
            {row(item)}
          </li>
        ))}
      </ul>
      {children}
    </div>
  );
}

function moveFocus(event: KeyboardEvent): void {
  if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
  const row = (event.target as HTMLElement).closest('li');
  const next = event.key === 'ArrowDown' ? row?.nextElementSibling : row?.previousElementSibling;
  next?.querySelector<HTMLElement>('a, button')?.focus();
  event.preventDefault();
}
