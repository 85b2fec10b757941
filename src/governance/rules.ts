import { LRUCache } from 'lru-cache';
import type { Keys, LogOptions, Rules } from '../../consensus/index.js';
import { Domain, type Hash } from '../ledger/hash.js';
import type { Identity, NodeId } from '../ledger/identity.js';
import { present } from '../runtime/invariant.js';
import { MiB } from '../runtime/limits.js';
import { type Charter, memberIn, votersOf } from './charter.js';
import type { Outcome } from './events.js';
import { execute } from './execution.js';
import { charterOf, type Founding } from './founding.js';
import { readRequest, type Request } from './request.js';
import { isTextSigned, signText } from './seal.js';

/** A statement names its federation itself. */
const VOTE = { domain: Domain.vote, federation: null };
const CACHED_REQUEST_LENGTH_MAX = 4 * MiB;

/** A federation's log, but for where it is kept. */
export function logOf(founding: Founding): Omit<LogOptions<Charter, Outcome[]>, 'read'> {
  const rules = new GovernanceRules(founding.id);
  return { name: founding.id, genesis: charterOf(founding), rules, keys: { verify } };
}

export function votingKeysOf(identity: Identity): Keys {
  return { id: identity.id, sign: (statement) => signText(identity, VOTE, statement), verify };
}

function verify(signer: NodeId, statement: string, signature: string): boolean {
  return isTextSigned(signer, VOTE, statement, signature);
}

class GovernanceRules implements Rules<Charter, Outcome[]> {
  /** A waiting request is judged again after each decision, but its signature need not be. */
  private readonly verified = new LRUCache<string, Request>({
    maxSize: CACHED_REQUEST_LENGTH_MAX,
    sizeCalculation: (_, text) => text.length,
  });

  constructor(private readonly federation: Hash) {}

  votersOf(charter: Charter): NodeId[] {
    return votersOf(charter);
  }

  /**
   * A voter's request is ordered even if it will be refused, which spends its stamp; left unspent,
   * it could be replayed once it applies again. A replica's is not, or any guest could fill the log.
   */
  authorOf(charter: Charter, text: string): NodeId | undefined {
    const request = this.read(text);
    if (request === undefined || !isFresh(charter, request)) return undefined;
    if (memberIn(charter, request.by)?.rank === 'voter') return request.by;
    return execute(this.federation, charter, request).refusal === null ? request.by : undefined;
  }

  execute(
    before: Charter,
    texts: readonly string[],
    slot: number,
  ): { state: Charter; result: Outcome[] } {
    let charter = before;
    const result = texts.map((text, place): Outcome => {
      const request = present(this.read(text));
      const { by, id, time } = request;
      if (!isFresh(charter, request)) {
        return { slot, by, id, time, events: [], refusal: 'its signer had changed by then' };
      }
      charter = stamped(charter, by, slot);
      const execution = execute(this.federation, charter, request, { slot, place });
      if (execution.refusal !== null) return { slot, by, id, time, events: [], ...execution };
      charter = execution.charter;
      return { slot, by, id, time, events: execution.events, refusal: null };
    });
    return { state: charter, result };
  }

  private read(text: string): Request | undefined {
    const request = this.verified.get(text) ?? readRequest(this.federation, text);
    if (request !== undefined) this.verified.set(text, request);
    return request;
  }
}

function isFresh(charter: Charter, { by, stamp }: Request): boolean {
  return memberIn(charter, by)?.stamp === stamp;
}

function stamped(charter: Charter, node: NodeId, stamp: number): Charter {
  const members = charter.members.map((at) => (at.node === node ? { ...at, stamp } : at));
  return { ...charter, members };
}
