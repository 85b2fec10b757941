// The table of events: which detector sends each, and what it holds.
import { z } from 'zod';
import { regionOut } from './element-shapes.js';
import { recorded } from './hypertext-shapes.js';
import { natural } from './shapes.js';

interface Event {
  readonly detector: string;
  readonly payload: z.ZodType;
  /** For the reference page, in Markdown. */
  readonly about: string;
}

const ofGrab = z.object({ work_be_id: natural, session_id: natural });

export const EVENTS = {
  work_grabbed: { detector: 'status', payload: ofGrab, about: 'For a grab on any node.' },
  work_released: { detector: 'status', payload: ofGrab, about: 'Also when the holder leaves.' },
  work_revised: {
    detector: 'revision',
    payload: z.object({ work_be_id: natural, revision: natural, session_id: natural }),
    about: 'Also for a document. `session_id` is 0 if the change came from another node.',
  },
  range_filled: {
    detector: 'fill',
    payload: z.object({ edition_be_id: natural, region: regionOut }),
    about:
      'A revision put content at these positions. The target may be any id, even one yet to arrive.',
  },
  element_filled: {
    detector: 'fill',
    payload: z.object({ element_be_id: natural }),
    about:
      "Content replaced that placeholder. It goes to the work's watchers, and to the placeholder's.",
  },
  done: {
    detector: 'fill',
    payload: z.object({ operation_id: natural }),
    about: "The work's last placeholder was filled, in the revision that `operation_id` gives.",
  },
  work_conflicts_changed: {
    detector: 'conflicts',
    payload: z.object({ work_be_id: natural, conflict_count: natural }),
    about: 'A conflict opened, closed or changed a wording. Not sent when one merely moves.',
  },
  result_recorded: {
    detector: 'recorder',
    payload: z.object({ recorder_id: natural, result: recorded }),
    about: 'The recorder has a new result. Only the operator may subscribe.',
  },
  work_links_changed: {
    detector: 'links',
    payload: z.object({ work_be_id: natural }),
    about: 'A link from it or to it was made, updated or deleted. Not sent when a range moves.',
  },
  works_changed: {
    detector: 'library',
    payload: z.object({ work_ids: z.array(natural).nullable() }),
    about: 'These were made or revised; with `null`, too many to name. The target is 0.',
  },
  rights_changed: {
    detector: 'library',
    payload: z.object({}),
    about: "Some work's clubs, or some group's members, have changed.",
  },
} as const satisfies Record<string, Event>;

export type EventType = keyof typeof EVENTS;

export type DetectorEvent = {
  [Type in EventType]: {
    readonly type: Type;
    readonly payload: z.output<(typeof EVENTS)[Type]['payload']>;
  };
}[EventType];
