import { CallError, type Port, type ValueOf } from '../src/cli/port.js';
import { PUBLIC_CLUB } from '../src/content/terms.js';
import { Conversation } from '../src/gateway/conversation.js';
import { logInOperator } from '../src/gateway/handlers/sessions.js';
import type { ServerFrame } from '../src/gateway/protocol/frames.js';
import { jsonCodec } from '../src/gateway/protocol/json-codec.js';
import type { OperationName } from '../src/gateway/protocol/operations.js';
import { Sessions } from '../src/gateway/sessions.js';
import type { Node } from '../src/node/node.js';
import type { Log } from '../src/runtime/log.js';
import type { Role } from './clients/site.js';
import type { Process } from './world/process.js';

export interface PortOptions {
  readonly node: Node;
  readonly process: Process;
  readonly log: Log;
  readonly role: Role;
  readonly replied: (reply: string) => void;
}

interface Reply {
  readonly type: string;
  readonly message?: string;
  readonly value?: { readonly value?: unknown };
}

const sessionsOf = new WeakMap<Node, Sessions>();

/** A connection: the gateway's codec and handlers, without the socket. */
export class SimulatedPort implements Port {
  private readonly conversation: Conversation;

  constructor(private readonly options: PortOptions) {
    const { node, log, role } = options;
    const sessions = sessionsOf.get(node) ?? new Sessions(node);
    sessionsOf.set(node, sessions);
    const visitor = { access: 'write', address: 'simulated' } as const;
    const session = sessions.begin();
    const caller = { node, sessions, session, visitor, version: 'simulated', token: undefined };
    if (role === 'operator') logInOperator(caller);
    else session.club = PUBLIC_CLUB;
    this.conversation = new Conversation(caller, log, () => undefined);
  }

  async call<Name extends OperationName>(op: Name, payload?: object): Promise<ValueOf<Name>> {
    const text = await this.exchange(JSON.stringify({ v: 2, type: 'request', id: 1, op, payload }));
    const { type, message, value } = JSON.parse(text) as Reply;
    if (type !== 'response') throw new CallError(message);
    return value?.value as ValueOf<Name>;
  }

  private exchange(request: string): Promise<string> {
    const { node, process, replied } = this.options;
    return new Promise((resolve, reject) => {
      const die = (): void => reject(new CallError('the node died'));
      if (!process.isAlive) die();
      const survive = process.onDeath(die);
      const reply = (frame: ServerFrame): void =>
        node.afterFlush(() => {
          const text = jsonCodec.encode(frame);
          survive();
          replied(text);
          resolve(text);
        });
      process.run(() => {
        const answer = this.conversation.answer(jsonCodec.decode(Buffer.from(request)));
        if (answer instanceof Promise) void answer.then(reply);
        else reply(answer);
      });
    });
  }
}
