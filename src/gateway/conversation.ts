import { Refusal } from '../runtime/refusal.js';
import { type Log, messageOf } from '../runtime/log.js';
import { dispatch } from './handlers/dispatch.js';
import type { Caller } from './handlers/handlers.js';
import { ProtocolError } from './protocol/errors.js';
import type { ClientFrame, ServerFrame } from './protocol/frames.js';
import type { Result } from './protocol/results.js';
import { Subscriptions } from './subscriptions.js';

/** What one client has said so far, and the answer to its next frame. It knows no socket. */
export class Conversation {
  private readonly subscriptions: Subscriptions;

  constructor(
    private readonly caller: Caller,
    private readonly log: Log,
    sendEvent: (frame: ServerFrame) => void,
  ) {
    this.subscriptions = new Subscriptions(caller, (id, event) =>
      sendEvent({ type: 'event', id, event }),
    );
  }

  /** It never throws or rejects: a failure is an error frame. */
  answer(frame: ClientFrame): ServerFrame | Promise<ServerFrame> {
    const { id } = frame;
    if (frame.type === 'heartbeat') return { type: 'heartbeat', id: 0 };
    if (frame.type === 'invalid') return { ...frame, type: 'error' };

    const op = frame.type === 'request' ? frame.request.op : frame.type;
    const { node, sessions } = this.caller;
    const startedAt = node.clock.elapsed();
    const observed = (answer: ServerFrame): ServerFrame => {
      sessions.observe?.(
        op,
        answer.type === 'error' ? answer.code : 'ok',
        node.clock.elapsed() - startedAt,
      );
      return answer;
    };
    const respond = (value: Result): ServerFrame => observed({ type: 'response', id, op, value });
    const refuse = (error: unknown): ServerFrame => observed(this.errorFrame(id, op, error));
    try {
      const result = this.carryOut(frame);
      return result instanceof Promise ? result.then(respond, refuse) : respond(result);
    } catch (error) {
      return refuse(error);
    }
  }

  end(): void {
    this.subscriptions.clear();
    this.caller.sessions.end(this.caller.session);
  }

  private carryOut(
    frame: Exclude<ClientFrame, { type: 'heartbeat' | 'invalid' }>,
  ): Result | Promise<Result> {
    switch (frame.type) {
      case 'request':
        return dispatch(this.caller, frame.request);
      case 'subscribe':
        this.subscriptions.add(frame.id, frame.detector, frame.target);
        return { type: 'humber', value: frame.id };
      case 'unsubscribe':
        this.subscriptions.remove(frame.id);
        return { type: 'void' };
    }
  }

  private errorFrame(id: number, op: string, error: unknown): ServerFrame {
    if (error instanceof Refusal || error instanceof ProtocolError) {
      return { type: 'error', id, code: error.code, message: error.message };
    }
    this.log.error({ op, err: error }, `a request failed: ${messageOf(error)}`);
    return {
      type: 'error',
      id,
      code: 'internal',
      message: "the request failed; see the node's log",
    };
  }
}
