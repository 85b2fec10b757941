import type { Status } from '../../src/gateway/protocol/federation-shapes.js';
import { attempt, type Pace, type Site } from '../clients/site.js';
import type { Findings } from './findings.js';

/** The longest wait for each thing that must happen. A dead link takes 40 seconds to be noticed. */
export const BOUND_MS = 150_000;
const FIRST_POLL_MS = 50;
const LAST_POLL_MS = 2000;

const ROYALTY = {
  ...{ type: 'royalty_record', origin_server_id: 'a', target_server_id: 'b', amount: 1 },
  ...{ content_fingerprint_hex: '0'.repeat(64), royalty_type: 'access' },
};

export interface Seat {
  readonly site: Site;
  readonly status: Status;
}

/** Waits for what a healthy federation must do, and reports what it still lacks at the bound. */
export class Progress {
  constructor(
    private readonly findings: Findings,
    private readonly pace: Pace,
  ) {}

  /** Waits until every site knows whether it is in, and those that are have one log. Returns them. */
  async settled(sites: readonly Site[], { voters = 1, boundMs = BOUND_MS } = {}): Promise<Seat[]> {
    let members: Seat[] = [];
    await this.until(boundMs, async () => {
      const statuses = await Promise.all(
        sites.map((site) => attempt(site, (port) => port.call('federation_status'))),
      );
      const seats = sites.flatMap((site, at) =>
        statuses[at] ? { site, status: statuses[at] } : [],
      );
      if (seats.length < sites.length)
        return `${sites[statuses.indexOf(undefined)]?.name ?? ''} does not answer`;
      members = seats.filter(({ status }) => status.consensus !== null);
      return whyUnsettled(seats, voters);
    });
    return members;
  }

  async decides(site: Site): Promise<void> {
    await this.until(BOUND_MS, async () => {
      const result = await attempt(site, (port) =>
        port.call('governance_propose', { transactions: [ROYALTY] }),
      );
      if (result?.verdict.state === 'done') return undefined;
      return `a request at ${site.name} is not decided: ${result?.verdict.message ?? 'it is refused'}`;
    });
  }

  async replicated(sites: readonly Site[]): Promise<void> {
    await this.until(BOUND_MS, async () => {
      const digests = await Promise.all(sites.map((site) => site.digest()));
      const odd = sites.find((_, at) => digests[at] === undefined || digests[at] !== digests[0]);
      return odd && `${odd.name} does not hold the same blocks as ${sites[0]?.name ?? ''}`;
    });
  }

  private async until(boundMs: number, lack: () => Promise<string | undefined>): Promise<void> {
    const deadline = this.pace.now + boundMs;
    for (
      let pollMs = FIRST_POLL_MS;
      this.findings.first === undefined;
      pollMs = Math.min(2 * pollMs, LAST_POLL_MS)
    ) {
      const lacking = await lack();
      if (lacking === undefined) return;
      if (this.pace.now > deadline)
        this.findings.report('progress', `after ${boundMs / 1000} s, ${lacking}`);
      await this.pace.sleep(pollMs);
    }
  }
}

function whyUnsettled(seats: readonly Seat[], voters: number): string | undefined {
  const slotOf = ({ status }: Seat): number => status.consensus?.slot ?? -1;
  const [leader] = seats.toSorted((a, b) => slotOf(b) - slotOf(a));
  for (const seat of seats) {
    const { name } = seat.site;
    const { node_id, role, notice, queued_requests } = seat.status;
    if (notice?.includes('key replaced') === true) return `${name} stays under its old key`;
    const isMember = leader?.status.members.some((member) => member.node_id === node_id) === true;
    if (role === 'pending' || isMember === (role === 'expelled')) {
      return `${name} takes itself for ${role}: ${notice ?? 'it does not know that it is out'}`;
    }
    if (isMember && slotOf(seat) < slotOf(leader))
      return `${name} stays at slot ${slotOf(seat)} of ${slotOf(leader)}`;
    if (queued_requests.length > 0) return `${name} still waits for: ${queued_requests.join(', ')}`;
  }
  const count = leader?.status.consensus?.voters ?? 0;
  return count >= voters ? undefined : `there are ${count} voters, and not ${voters}`;
}
