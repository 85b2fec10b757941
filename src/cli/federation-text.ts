// The federation's status and log, for a terminal.
import type { Batch, Status } from '../gateway/protocol/federation-shapes.js';
import { short } from '../governance/events.js';

type Row = readonly string[];

export function formatTime(seconds: number): string {
  return `${new Date(seconds * 1000).toISOString().slice(0, -8).replace('T', ' ')} UTC`;
}

export function formatStatus(status: Status): string {
  const { waiting_nodes, queued_requests, awaited_consents, notice } = status;
  const members = status.members.map((member) => memberRow(status, member));
  const proposals = status.proposals.map((proposal) => [
    short(proposal.proposal_id),
    proposal.motion + (proposal.reason && ` (${proposal.reason})`),
    `${proposal.approved_by.length} of ${proposal.approvals_needed}`,
    proposal.approved_by.map(short).join(' '),
    formatTime(proposal.expires_at),
  ]);
  const sections = [
    table(summaryOf(status)),
    headed(['MEMBER', 'NAME', 'ROLE', 'REACHABLE', 'LAG'], members),
    headed(['PROPOSAL', 'MOTION', 'APPROVALS', 'BY', 'EXPIRES'], proposals),
    headed(
      ['ASKING TO JOIN', 'NAME'],
      waiting_nodes.map(({ node_id, name }) => [node_id, name]),
    ),
    headed(
      ['OPEN MODE AWAITS'],
      awaited_consents.map((node) => [short(node)]),
    ),
    headed(
      ['QUEUED HERE'],
      queued_requests.map((request) => [request]),
    ),
    notice ?? '',
  ];
  return sections.filter((section) => section !== '').join('\n\n');
}

export function formatLog(batches: readonly Batch[]): string {
  const rows = batches.flatMap(({ sequence_number, entries }) =>
    entries.map(({ time, node_id, text }) => [
      String(sequence_number),
      formatTime(time),
      short(node_id),
      text,
    ]),
  );
  return headed(['SLOT', 'TIME', 'BY', 'WHAT'], rows) || 'nothing has been decided yet';
}

function summaryOf({ node_id, federation_id, role, policy, takedowns, consensus }: Status): Row[] {
  const rows = [
    ['node', `${node_id} (${role})`],
    ['federation', federation_id ?? 'none yet'],
  ];
  if (consensus === null) return rows;
  const { slot, view, voters, quorum, may_be_offline, faults_tolerated } = consensus;
  const settings = Object.entries(policy).map(([name, value]) => `${name} ${value ?? 'none'}`);
  if (takedowns > 0) settings.push(`blobs taken down ${takedowns}`);
  return [
    ...rows,
    ['policy', settings.join(', ')],
    ['decisions', `${slot}, now in view ${view}`],
    [
      'quorum',
      `${quorum} of ${voters}; tolerates ${may_be_offline} offline and ${faults_tolerated} lying`,
    ],
  ];
}

function memberRow({ node_id: self, consensus }: Status, member: Status['members'][number]): Row {
  const { node_id, decisions_behind, blocks_behind } = member;
  const marks = {
    primary: node_id === consensus?.primary,
    guest: member.is_guest,
    nominee: member.is_nominee,
  };
  const role = [member.role, ...Object.entries(marks).flatMap(([mark, has]) => (has ? mark : []))];
  const reach = node_id === self ? 'this node' : member.reachable ? 'yes' : 'no';
  const lags = [counted(decisions_behind, 'decision'), counted(blocks_behind, 'block')].flat();
  const lag = lags.join(', ') || (blocks_behind === null ? 'unknown' : 'none');
  return [short(node_id), member.name, role.join(', '), reach, lag];
}

function counted(count: number | null, noun: string): string[] {
  if (count === null || count === 0) return [];
  return [`${count} ${noun}${count === 1 ? '' : 's'}`];
}

export function headed(heading: Row, rows: readonly Row[]): string {
  return rows.length === 0 ? '' : table([heading, ...rows]);
}

function table(rows: readonly Row[]): string {
  const widths: number[] = [];
  for (const row of rows) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  }
  const lineOf = (row: Row): string =>
    row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
  return rows.map((row) => lineOf(row).trimEnd()).join('\n');
}
