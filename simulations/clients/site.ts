import { CallError, type Port } from '../../src/cli/port.js';

export type Role = 'operator' | 'public';

export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | undefined;
}

export interface HttpAnswer {
  readonly status: number;
  readonly json: string;
}

export type Api = <Answer>(method: string, path: string, body?: object) => Promise<Answer>;

export class RestRefusal extends CallError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** A node as its users meet it, whether it is simulated or a real process. */
export interface Site {
  readonly name: string;
  /** Connects as the operator by default. It rejects with a `CallError` if the node refuses or is gone. */
  visit<T>(task: (port: Port) => Promise<T>, role?: Role): Promise<T>;
  /** A request of the REST API. It rejects with a `CallError` if the node is gone. */
  http(request: HttpRequest): Promise<HttpAnswer>;
  /** `undefined` while the node is down. */
  digest(): Promise<string | undefined>;
}

/** The same node, as a client with no account meets it. */
export function inPublic(site: Site): Site {
  return {
    name: site.name,
    visit: (task) => site.visit(task, 'public'),
    http: (request) => site.http(request),
    digest: () => site.digest(),
  };
}

/** The REST API, for whoever holds an API key or a ticket. */
export function apiAt(site: Site, bearer: string): Api {
  const headers = { authorization: `Bearer ${bearer}`, accept: 'application/json' };
  return async <Answer>(method: string, path: string, fields?: object) => {
    const body = fields && JSON.stringify(fields);
    const { status, json } = await site.http({ method, url: `/api/v1${path}`, headers, body });
    if (status >= 400) throw new RestRefusal(status, `${method} ${path}: ${json}`);
    return JSON.parse(json) as Answer;
  };
}

/** Time, as those who run a federation see it. */
export interface Pace {
  readonly now: number;
  sleep(delayMs: number): Promise<void>;
}

/** Like `visit`, where it is no surprise if the node refuses or is gone. */
export async function attempt<T>(
  site: Site,
  task: (port: Port) => Promise<T>,
): Promise<T | undefined> {
  try {
    return await site.visit(task);
  } catch (error) {
    if (error instanceof CallError) return undefined;
    throw error;
  }
}
