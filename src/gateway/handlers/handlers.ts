import type { Node } from '../../node/node.js';
import type { OperationName, PayloadOf, ResultOf } from '../protocol/operations.js';
import type { Session, Sessions } from '../sessions.js';

/** What one socket's requests act on. */
export interface Caller {
  readonly node: Node;
  readonly sessions: Sessions;
  readonly version: string;
  /** The operator's secret. Without one, nobody can sign in as the operator. */
  readonly token: string | undefined;
  session: Session;
}

/** The operations whose names start so, each translated into calls on the node. */
export type Handlers<Prefix extends string = ''> = {
  readonly [Name in Extract<OperationName, `${Prefix}${string}`>]: (
    caller: Caller,
    payload: PayloadOf<Name>,
  ) => ResultOf<Name> | Promise<ResultOf<Name>>;
};
