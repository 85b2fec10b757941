import { transitionsOf } from '../content/region.js';
import type { FillEvent } from '../node/fill-events.js';
import type { LibraryEvent } from '../node/library-events.js';
import type { Shows } from '../node/viewer.js';
import type { WorkEvent } from '../node/work-events.js';
import { SubscriptionQuota } from './edge/subscription-quota.js';
import type { Caller } from './handlers/handlers.js';
import { authorize, guardedSubject, mayRead, viewerOf } from './handlers/permissions.js';
import { recordedOut } from './handlers/recorders.js';
import { ProtocolError } from './protocol/errors.js';
import type { Detector, DetectorEvent } from './protocol/frames.js';

type Deliver = (event: DetectorEvent) => void;

/** Each starts a subscription, and returns what ends it. */
const DETECTING: Record<
  Detector,
  (caller: Caller, target: number, deliver: Deliver) => () => void
> = {
  status: ({ node }, id, deliver) =>
    node.events.subscribe(node.reader.subjectOf(id), (event) => {
      if (event.type !== 'revised') deliver(workEvent(id, event));
    }),

  revision: ({ node }, id, deliver) =>
    node.events.subscribe(
      node.reader.find(id) ?? node.documents.find(id) ?? node.reader.subjectOf(id),
      (event) => {
        if (event.type === 'revised') deliver(workEvent(id, event));
      },
    ),

  // A placeholder's watcher hears of any work.
  fill: (caller, id, deliver) =>
    caller.node.hypertext.fills.subscribe(id, (event) => {
      if (viewerOf(caller).mayRead(event.subject)) deliver(fillEvent(id, event));
    }),

  conflicts: ({ node }, id, deliver) =>
    node.conflictEvents.subscribe(node.reader.subjectOf(id), (conflict_count) =>
      deliver({ type: 'work_conflicts_changed', payload: { work_be_id: id, conflict_count } }),
    ),

  links: (caller, id, deliver) =>
    caller.node.libraryEvents.links.subscribe(caller.node.reader.subjectOf(id), (ends) => {
      if (ends.every(viewerOf(caller).mayRead))
        deliver({ type: 'work_links_changed', payload: { work_be_id: id } });
    }),

  library: (caller, _, deliver) =>
    caller.node.libraryEvents.subscribe((event) => {
      const told = libraryEvent(event, viewerOf(caller).mayRead);
      if (told !== undefined) deliver(told);
    }),

  recorder(caller, id, deliver) {
    authorize(caller, 'admin');
    return caller.node.hypertext.recorders.subscribe(id, (recorded) => {
      // The socket may since have logged in as someone else.
      if (!caller.node.access.isAdmin(caller.session.id)) return;
      deliver({
        type: 'result_recorded',
        payload: { recorder_id: id, result: recordedOut(recorded) },
      });
    });
  },
};

/** One socket's subscriptions. Each goes by the id of the frame that asked for it. */
export class Subscriptions {
  private readonly endings = new Map<number, () => void>();

  constructor(
    private readonly caller: Caller,
    /** Called once the event is flushed. */
    private readonly deliver: (id: number, event: DetectorEvent) => void,
  ) {}

  add(id: number, detector: Detector, target: number): void {
    if (this.endings.has(id)) {
      throw new ProtocolError('already_exists', `subscription ${id} is in use; choose another id`);
    }
    const { caller } = this;
    authorize(caller, 'read', { work_id: target });
    // The right is asked for again at each event, so that a revocation ends them.
    const deliver: Deliver = (event) => {
      const subject = guardedSubject(caller, target);
      const isShown = subject === undefined || viewerOf(caller).mayRead(subject);
      if (isShown && mayRead(caller)) this.deliver(id, event);
    };
    const start = (): (() => void) => DETECTING[detector](caller, target, deliver);
    this.endings.set(id, SubscriptionQuota.of(caller.node).admit(this.endings.size, start));
  }

  remove(id: number): void {
    this.endings.get(id)?.();
    this.endings.delete(id);
  }

  clear(): void {
    for (const id of this.endings.keys()) this.remove(id);
  }
}

function workEvent(work_be_id: number, event: WorkEvent): DetectorEvent {
  const session_id = event.session;
  if (event.type === 'revised') {
    return { type: 'work_revised', payload: { work_be_id, revision: event.revision, session_id } };
  }
  return { type: `work_${event.type}`, payload: { work_be_id, session_id } };
}

function libraryEvent(event: LibraryEvent, shows: Shows): DetectorEvent | undefined {
  if (event.type === 'rights') return { type: 'rights_changed', payload: {} };
  const shown = event.works && [...event.works].filter(([subject]) => shows(subject));
  if (shown?.length === 0) return undefined;
  return { type: 'works_changed', payload: { work_ids: shown?.map(([, id]) => id) ?? null } };
}

function fillEvent(edition_be_id: number, event: FillEvent): DetectorEvent {
  switch (event.type) {
    case 'range':
      return {
        type: 'range_filled',
        payload: { edition_be_id, region: transitionsOf(event.region) },
      };
    case 'element':
      return { type: 'element_filled', payload: { element_be_id: event.id } };
    case 'done':
      return { type: 'done', payload: { operation_id: event.revision } };
  }
}
