import type { Node } from '../../node/node.js';
import type { OperationName, PayloadOf, ResultOf } from '../protocol/operations.js';
import type { Session, Sessions } from '../sessions.js';
import type { Visitor } from '../visitor.js';

/** What one socket's requests act on. */
export interface Caller {
  readonly node: Node;
  readonly sessions: Sessions;
  readonly version: string;
  /** The operator's secret. Without one, nobody can sign in as the operator. */
  readonly token: string | undefined;
  readonly visitor: Visitor;
  session: Session;
}

type Handler<Name extends OperationName> = (
  caller: Caller,
  payload: PayloadOf<Name>,
) => ResultOf<Name> | Promise<ResultOf<Name>>;

export type Handlers = { readonly [Name in OperationName]: Handler<Name> };

/** The operations of one family, each translated into calls on the node. */
export type HandlersOf<Family> = Pick<Handlers, Extract<keyof Family, OperationName>>;

/** Those of them whose names start so. */
export type HandlersFor<Prefix extends string> = Pick<
  Handlers,
  Extract<OperationName, `${Prefix}${string}`>
>;
