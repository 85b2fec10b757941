import type { z } from 'zod';
import type { Access } from '../../access/organisation/bylaw-bodies.js';
import { type Permit, reaches, type Resource } from '../../access/organisation/permits.js';
import { isObject } from '../../content/records/data.js';
import type { Node } from '../../node/node.js';
import type { Publishing, Reader } from '../../node/publishing/publishing.js';
import { readJson } from './body.js';
import { authenticate, type RestCaller } from './callers.js';
import { badRequest, forbidden, unauthorized } from './errors.js';
import { Evaluation } from './evaluation/evaluation.js';
import type { Lane } from './evaluation/evaluators.js';
import type { Headers, RestRequest, Services } from './exchange.js';

/** The body of anything but a document or a schema. */
const FIELDS_BYTES_MAX = 64 * 1024;

/** One request, as a route sees it. */
export class Call {
  status = 200;
  readonly headers: Headers = {};
  readonly node: Node;
  readonly publishing: Publishing;
  private readonly audited = new Set<Resource>();

  constructor(
    readonly services: Services,
    readonly request: RestRequest,
    /** `undefined` on the routes that sign in. */
    private readonly admitted: Reader | undefined,
  ) {
    this.node = services.node;
    this.publishing = services.node.publishing;
  }

  get reader(): Reader {
    if (this.admitted === undefined) throw unauthorized();
    return this.admitted;
  }

  get isPublic(): boolean {
    return this.reader.author === null;
  }

  evaluation(lane: Lane): Evaluation {
    const asker = { owner: this.reader.owner, lane, isGone: this.request.isGone };
    return new Evaluation(this.services.evaluators, asker);
  }

  /** As it stands now: the credential may have ended while a body came in. */
  caller(): RestCaller {
    const caller = authenticate(this.services, this.request);
    if (caller.author !== this.reader.author) throw unauthorized();
    return { ...caller, owner: this.reader.owner };
  }

  /** For a list of what the reader may see, which one who has been put out may not ask for. */
  checkMember(): void {
    const { owner, author } = this.reader;
    if (!this.publishing.organisations.of(owner).actorOf(author ?? '')) throw forbidden();
  }

  /** Refuses the request unless the winning rule gives this much. */
  permit(resource: Resource, needed: Access): Permit {
    const permit = this.publishing.permitFor(this.reader, resource);
    if (!reaches(permit, needed)) throw forbidden();
    const isAudited = needed === 'read' ? permit.auditReads : permit.auditWrites;
    if (isAudited && !this.audited.has(resource)) {
      this.audited.add(resource);
      const { owner: organisation, author } = this.reader;
      const { method, url } = this.request;
      this.services.log.info({ organisation, author, resource, method, url }, 'audited access');
    }
    return permit;
  }

  async fields<Shape extends z.ZodObject>(shape: Shape): Promise<z.output<Shape>> {
    const body = (await readJson(this.request, FIELDS_BYTES_MAX)) ?? {};
    if (!isObject(body)) throw badRequest('The body must be a JSON object');
    return parseFields(shape, body);
  }
}

export function parseFields<Shape extends z.ZodObject>(
  shape: Shape,
  given: object,
): z.output<Shape> {
  const parsed = shape.safeParse(given);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const field = String(issue?.path[0] ?? 'the request');
  const value = (given as Readonly<Record<string, unknown>>)[field] ?? '';
  const isRequired =
    shape.safeParse({}).error?.issues.some(({ path }) => path[0] === field) === true;
  const isMissing = isRequired && typeof value === 'string' && value.trim() === '';
  throw badRequest(isMissing ? `${field} is required` : `${field}: ${issue?.message ?? ''}`);
}
