import type { Dot } from '../../reconciliation/dot-index.js';
import { History, type Past } from '../../reconciliation/history.js';
import { AssertionIndex } from './assertion-index.js';
import type { StructureAssertion } from './assertions.js';
import { decodeStructureBody } from './body.js';
import { documentJson, nodeJson } from './json.js';
import { materializeDocument, materializeNode, materializeSpan } from './materializer.js';
import { Snapshot } from './snapshot.js';

const ESTIMATED_BYTES_PER_REVISION = 48;
const ESTIMATED_BYTES_PER_BRANCH = 1024;
const ESTIMATED_BYTES_PER_ASSERTION = 320;
/** A byte of UTF-8 can take two in a string. */
const ESTIMATED_BYTES_PER_BODY_BYTE = 2;

/** A valid change, in this node's numbers. */
export interface CheckedStructureChange {
  readonly parents: readonly number[];
  readonly assertions: readonly StructureAssertion[];
  readonly bodyBytes: number;
}

/**
 * A tree of nodes, spans and annotations with its whole history. It is read as JSON text, since a
 * tree can be too deep for JSON.stringify. Reading throws `TooLargeError` past the limits.
 */
export class StructuredDocument {
  readonly history: History;
  private readonly index: AssertionIndex;
  private bodyBytes = 0;

  /** `hashOf` gives the hash of a revision's change. Applying changes needs it only for twins. */
  constructor(hashOf: (revision: number) => string) {
    this.history = new History(hashOf);
    this.index = new AssertionIndex(this.history);
  }

  get assertionCount(): number {
    return this.index.count;
  }

  get estimatedBytes(): number {
    return (
      this.history.length * ESTIMATED_BYTES_PER_REVISION +
      this.history.branchCount * ESTIMATED_BYTES_PER_BRANCH +
      this.index.count * ESTIMATED_BYTES_PER_ASSERTION +
      this.bodyBytes * ESTIMATED_BYTES_PER_BODY_BYTE
    );
  }

  /**
   * Judges a change that follows these revisions; `undefined` means that it is invalid. Only its
   * shape counts, so every node reaches the same verdict: it may name ids that do not exist.
   */
  check(parents: readonly number[], body: Uint8Array): CheckedStructureChange | undefined {
    const decoded = decodeStructureBody(body);
    if (decoded === undefined) return undefined;
    const { creates, assertions } = decoded;
    if (creates !== (parents.length === 0) || creates !== (this.history.length === 0)) {
      return undefined;
    }
    return { parents, assertions, bodyBytes: body.length };
  }

  /** Makes a change the next revision. */
  apply(dot: Dot, { parents, assertions, bodyBytes }: CheckedStructureChange): void {
    const revision = this.history.length;
    this.history.add(dot, parents);
    for (const assertion of assertions) this.index.add(revision, assertion);
    this.bodyBytes += bodyBytes;
  }

  /** `{doc_id, root}`, where `doc_id` is the id of the root node. */
  materializeJson(past: Past, rootNodeId: number): string {
    return documentJson(materializeDocument(new Snapshot(this.index, past), rootNodeId));
  }

  materializeNodeJson(past: Past, nodeId: number): string {
    return nodeJson(materializeNode(new Snapshot(this.index, past), nodeId));
  }

  materializeSpanJson(past: Past, spanId: number): string {
    return JSON.stringify(materializeSpan(new Snapshot(this.index, past), spanId));
  }
}
