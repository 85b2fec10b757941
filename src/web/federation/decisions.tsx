import { useSignal } from '@preact/signals';
import type { JSX } from 'preact';
import { useMemo, useRef } from 'preact/hooks';
import type { ValueOf } from '../../client/index.js';
import { nodeName, timeOf, withNames } from '../names.js';
import { client } from '../node.js';

const PAGE_SIZE = 20;

/** The log up to a slot, the newest first. */
export function Decisions({ slot }: { readonly slot: number }): JSX.Element {
  const limit = useSignal(PAGE_SIZE);
  const after = Math.max(slot - limit.value, 0);
  const page = useMemo(
    () => client.resource(() => client.call('governance_log', { after, limit: slot - after })),
    [after, slot],
  );
  const last = useRef<ValueOf<'governance_log'>['log']>([]);
  const log = (last.current = page.value.value?.log ?? last.current);
  return (
    <section aria-labelledby="decisions">
      <h2 id="decisions">Decisions</h2>
      {slot === 0 && <p class="hint">Nothing has been decided since the federation was founded.</p>}
      <ol class="decisions">
        {log.toReversed().flatMap(({ sequence_number, entries }) =>
          entries.toReversed().map(({ node_id, time, text }, index) => (
            <li key={`${sequence_number} ${index}`}>
              <span class="hint">#{sequence_number}</span>
              <span>{withNames(text)}</span>
              <span class="hint">
                {nodeName(node_id)} · {timeOf(new Date(time * 1000))}
              </span>
            </li>
          )),
        )}
      </ol>
      {after > 0 && (
        <button onClick={() => (limit.value += PAGE_SIZE)}>Show older decisions</button>
      )}
    </section>
  );
}
