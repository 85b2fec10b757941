import { CallError, type Port, type ValueOf } from '../src/cli/port.js';
import { PUBLIC_CLUB } from '../src/content/terms.js';
import { Conversation } from '../src/gateway/conversation.js';
import { logInOperator } from '../src/gateway/handlers/sessions.js';
import type { ServerFrame } from '../src/gateway/protocol/frames.js';
import { jsonCodec } from '../src/gateway/protocol/json-codec.js';
import type { OperationName } from '../src/gateway/protocol/operations.js';
import { answer } from '../src/gateway/rest/answer.js';
import { Evaluators } from '../src/gateway/rest/evaluation/evaluators.js';
import type { RestResponse, Services } from '../src/gateway/rest/exchange.js';
import { Sessions } from '../src/gateway/sessions.js';
import type { Node } from '../src/node/node.js';
import type { Log } from '../src/runtime/log.js';
import type { Random } from '../src/runtime/random.js';
import type { HttpAnswer, HttpRequest, Role } from './clients/site.js';
import type { Process } from './world/process.js';

/** The way into a running node. */
export interface Door {
  readonly node: Node;
  readonly process: Process;
  readonly log: Log;
  readonly random: Random;
  readonly replied: (reply: string) => void;
}

interface Reply {
  readonly type: string;
  readonly message?: string;
  readonly value?: { readonly value?: unknown };
}

const VISITOR = { access: 'write', address: 'simulated' } as const;
/** No simulated client sets a schema or a filter, so none of them is ever started. */
const evaluators = new Evaluators();
const sessionsByNode = new WeakMap<Node, Sessions>();

/** A connection: the gateway's codec and handlers, without the socket. */
export class SimulatedPort implements Port {
  private readonly conversation: Conversation;

  constructor(
    private readonly door: Door,
    role: Role,
  ) {
    const services = servicesAt(door);
    const caller = { ...services, session: services.sessions.begin(), visitor: VISITOR };
    if (role === 'operator') logInOperator(caller);
    else caller.session.club = PUBLIC_CLUB;
    this.conversation = new Conversation(caller, door.log, () => undefined);
  }

  async call<Name extends OperationName>(op: Name, payload?: object): Promise<ValueOf<Name>> {
    const request = JSON.stringify({ v: 2, type: 'request', id: 1, op, payload });
    const ask = (): ServerFrame | Promise<ServerFrame> =>
      this.conversation.answer(jsonCodec.decode(Buffer.from(request)));
    const text = await exchange(this.door, ask, (frame) => jsonCodec.encode(frame));
    const { type, message, value } = JSON.parse(text) as Reply;
    if (type !== 'response') throw new CallError(message);
    return value?.value as ValueOf<Name>;
  }
}

/** The gateway's REST routes, without the socket. */
export async function askOverHttp(
  door: Door,
  { body = '', ...head }: HttpRequest,
): Promise<HttpAnswer> {
  const from = {
    visitor: VISITOR,
    origin: 'http://simulated',
    isCrossSite: false,
    isGone: () => false,
  };
  const ask = (): Promise<RestResponse> =>
    answer(servicesAt(door), { ...head, ...from, body: [Buffer.from(body)] });
  const text = await exchange(
    door,
    ask,
    (reply) => `${reply.status} ${'json' in reply ? reply.json : ''}`,
  );
  return { status: Number.parseInt(text), json: text.slice(text.indexOf(' ') + 1) };
}

function servicesAt({ node, random, log }: Door): Services {
  const sessions = sessionsByNode.get(node) ?? new Sessions(node, random);
  sessionsByNode.set(node, sessions);
  return { node, sessions, evaluators, log, version: 'simulated', token: undefined };
}

/** An answer leaves after the flush, unless the node dies first. */
function exchange<Answer>(
  { node, process, replied }: Door,
  ask: () => Answer | Promise<Answer>,
  encode: (answer: Answer) => string,
): Promise<string> {
  return new Promise((resolve, reject) => {
    const die = (): void => reject(new CallError('the node died'));
    if (!process.isAlive) die();
    const survive = process.onDeath(die);
    const reply = (given: Answer): void =>
      node.afterFlush(() => {
        const text = encode(given);
        survive();
        replied(text);
        resolve(text);
      });
    process.run(() => {
      const given = ask();
      if (given instanceof Promise) void given.then(reply);
      else reply(given);
    });
  });
}
