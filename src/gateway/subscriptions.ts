import type { Node } from '../node/node.js';
import type { WorkEvent } from '../node/work-events.js';
import { ProtocolError } from './protocol/errors.js';
import type { Detector, DetectorEvent } from './protocol/frames.js';

/** One socket's subscriptions. Each goes by the id of the frame that asked for it. */
export class Subscriptions {
  private readonly endings = new Map<number, () => void>();

  constructor(
    private readonly node: Node,
    /** Called once the event is flushed. */
    private readonly deliver: (id: number, event: DetectorEvent) => void,
  ) {}

  add(id: number, detector: Detector, workId: number): void {
    const document = detector === 'revision' ? this.node.documents.find(workId) : undefined;
    const subject = document ?? this.node.reader.subjectOf(workId);
    if (this.endings.has(id)) {
      throw new ProtocolError('already_exists', `subscription ${id} is in use; choose another id`);
    }
    const deliver = (event: DetectorEvent): void => this.deliver(id, event);
    const end =
      detector === 'conflicts'
        ? this.node.conflictEvents.subscribe(subject, (conflict_count) =>
            deliver({
              type: 'work_conflicts_changed',
              payload: { work_be_id: workId, conflict_count },
            }),
          )
        : this.node.events.subscribe(subject, (event) => {
            const isWanted = (event.type === 'revised') === (detector === 'revision');
            if (isWanted) deliver(detectorEvent(workId, event));
          });
    this.endings.set(id, end);
  }

  remove(id: number): void {
    this.endings.get(id)?.();
    this.endings.delete(id);
  }

  clear(): void {
    for (const id of this.endings.keys()) this.remove(id);
  }
}

function detectorEvent(work_be_id: number, event: WorkEvent): DetectorEvent {
  const session_id = event.session;
  if (event.type === 'revised') {
    return { type: 'work_revised', payload: { work_be_id, revision: event.revision, session_id } };
  }
  return { type: `work_${event.type}`, payload: { work_be_id, session_id } };
}
