// One row of the REST API. The table of them drives routing, checking and the OpenAPI document.
import { z } from 'zod';
import type { Representation } from '../http/replies.js';
import { type Call, parseFields } from './call.js';

export const TAGS = [
  'Accounts',
  'Organisations',
  'Documents',
  'Natural keys',
  'Assets',
  'Versions',
  'Labels',
  'Schemas',
  'Trees',
  'Works',
  'Shared text',
  'API keys',
  'Invites',
  'Members',
  'Permissions',
] as const;

export type Method = 'GET' | 'POST' | 'PUT' | 'DELETE';

/** In place of a route's JSON. */
export class Bytes {
  constructor(readonly representation: Representation) {}
}

type ParamsIn<Path> = Path extends `${string}{${infer Name}}${infer Rest}`
  ? Name | ParamsIn<Rest>
  : never;

interface Description {
  readonly method: Method;
  readonly tag: (typeof TAGS)[number];
  readonly summary: string;
  /** Of success; by default 200. */
  readonly status?: number;
  /** Whether it is served under `/orgs/{slug}` too. */
  readonly isPublic?: boolean;
  /** It is for the document. A handler reads the body itself, once it has checked the caller's right. */
  readonly body?: z.ZodType;
  readonly takesFile?: boolean;
  readonly givesBytes?: boolean;
  /** Whether its JSON comes with the document's ETag. Bytes always have one of their own. */
  readonly givesTag?: boolean;
}

export interface Route extends Description {
  /** `{path}` takes the rest of the URL, as it was sent. Any other parameter is one decoded segment. */
  readonly path: string;
  readonly query: z.ZodObject;
  readonly response: z.ZodType | undefined;
  readonly handle: (call: Call, params: Readonly<Record<string, string>>, query: object) => unknown;
}

interface Definition<
  Path,
  Query extends z.ZodObject,
  Response extends z.ZodType,
> extends Description {
  readonly path: Path;
  readonly query?: Query;
  readonly response?: Response;
  readonly handle: (
    call: Call,
    given: Record<ParamsIn<Path>, string> & z.output<Query>,
  ) => z.output<Response> | Bytes | Promise<z.output<Response> | Bytes>;
}

const NO_QUERY = z.object({});

export function route<
  Path extends string,
  Query extends z.ZodObject = typeof NO_QUERY,
  Response extends z.ZodType = z.ZodNever,
>(definition: Definition<Path, Query, Response>): Route {
  type Given = Parameters<typeof definition.handle>[1];
  const { query = NO_QUERY, response, handle } = definition;
  return {
    ...{ ...definition, query, response },
    handle: (call, params, given) =>
      handle(call, { ...parseFields(query, given), ...params } as Given),
  };
}

export function isConditional({ query }: Route): boolean {
  return 'ifVersion' in query.shape;
}
