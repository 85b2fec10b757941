import type { OperationName, ResultOf } from '../gateway/protocol/operations.js';

type ValueIn<Result> = Result extends { value: infer Value } ? Value : undefined;

export type ValueOf<Name extends OperationName> = ValueIn<ResultOf<Name>>;

/** A connection to a node's gateway. Not every kind lets calls overlap. */
export interface Port {
  call<Name extends OperationName>(op: Name, payload?: object): Promise<ValueOf<Name>>;
}

/** The node refused a request, or could not be reached. */
export class CallError extends Error {}
