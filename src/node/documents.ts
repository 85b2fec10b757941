import type { StructureAssertion } from '../content/structure/assertions.js';
import { encodeStructureBody } from '../content/structure/body.js';
import { TooLargeError } from '../content/structure/materializer.js';
import { parseAssertion, PayloadError } from '../content/structure/payload.js';
import type { StructuredDocument } from '../content/structure/structured-document.js';
import type { NodeId } from '../ledger/identity.js';
import type { Past } from '../reconciliation/history.js';
import { DOCUMENT_BYTES_MAX } from '../runtime/limits.js';
import type { CatalogEntry, Page } from './catalog.js';
import type { ChangeWriter, Request, RequestKey } from './change-writer.js';
import { Refusal } from '../runtime/refusal.js';
import type { Replica } from './replica.js';
import { SubjectReader } from './subject-reader.js';
import { headsOf } from './version.js';

export interface Addition {
  /** As clients send them. */
  readonly assertions: readonly unknown[];
  readonly key?: RequestKey | undefined;
  /** The version that they follow; by default the current one. */
  readonly base?: string | undefined;
}

/** Reads and writes structured documents. They need no grab, since every write merges. */
export class Documents extends SubjectReader<'document'> {
  constructor(
    replica: Replica,
    self: NodeId,
    private readonly writer: ChangeWriter,
  ) {
    super('document', replica, self);
  }

  /** Returns the document's id. */
  create(session: number, addition: Addition): number {
    return this.writer.create(requestOf(session, addition, true));
  }

  /** Returns the version that the assertions make of their base. */
  add(session: number, id: number, addition: Addition): string {
    const { key, base } = addition;
    const stored = this.open(id);
    if (key !== undefined && base === undefined) {
      const reason = 'a retry would follow a later version, and be another change';
      throw new Refusal('invalid_argument', `request_key needs base_version: without it ${reason}`);
    }
    const heads = base === undefined ? stored.history.heads() : headsOf(stored, base);
    const checkRoom = (): void => {
      if (stored.document.estimatedBytes < DOCUMENT_BYTES_MAX) return;
      const limit = `the limit of ${DOCUMENT_BYTES_MAX} bytes of memory`;
      throw new Refusal('invalid_argument', `the document has reached ${limit}; start a new one`);
    };
    const request = { ...requestOf(session, addition, false), checkRoom };
    return this.version(id, this.writer.write(stored, heads, request));
  }

  list(page: Page): Promise<CatalogEntry[]> {
    return this.replica.library.list('document', page);
  }

  /** The tree under a node, as JSON. */
  materialize(id: number, rootId: number, version?: string): string {
    return this.read(id, version, (document, past) => document.materializeJson(past, rootId));
  }

  materializeSpan(id: number, spanId: number, version?: string): string {
    return this.read(id, version, (document, past) => document.materializeSpanJson(past, spanId));
  }

  private read(
    id: number,
    version: string | undefined,
    json: (document: StructuredDocument, past: Past) => string,
  ): string {
    const stored = this.open(id);
    const past =
      version === undefined ? undefined : stored.history.pastOf(headsOf(stored, version));
    try {
      return json(stored.document, past);
    } catch (error) {
      throw error instanceof TooLargeError ? new Refusal('invalid_argument', error.message) : error;
    }
  }
}

function requestOf(session: number, { assertions, key }: Addition, creates: boolean): Request {
  const parsed = assertions.map(parsedAt);
  const bodyFor = (): Uint8Array => encodeStructureBody({ creates, assertions: parsed });
  return { session, key, assertionCount: parsed.length, bodyFor };
}

function parsedAt(assertion: unknown, index: number): StructureAssertion {
  try {
    return parseAssertion(assertion);
  } catch (error) {
    if (!(error instanceof PayloadError)) throw error;
    throw new Refusal('invalid_argument', `${error.message} (assertion ${index})`);
  }
}
