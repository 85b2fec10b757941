// A running node leaves its URL in its folder, so that a command needs only --data-dir.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { parseJson } from '../governance/fields.js';
import type { BoundGateway } from './bound-gateway.js';
import { formatAddress } from './gateway-address.js';

const FILE = 'running.json';
const LOOPBACK_OF: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

const whereabouts = z.object({ url: z.string(), node_id: z.string() });

export type Whereabouts = z.output<typeof whereabouts>;

export function leaveWhereabouts(folder: string, bound: BoundGateway, node: string): void {
  const url = `${bound.scheme}://${formatAddress({ host: LOOPBACK_OF[bound.ip] ?? bound.ip, port: bound.port })}`;
  const last = readWhereabouts(folder);
  // On a full disk, writing it again could only empty it.
  if (last?.url === url && last.node_id === node) return;
  writeFileSync(join(folder, FILE), `${JSON.stringify({ url, node_id: node })}\n`);
}

export function clearWhereabouts(folder: string): void {
  rmSync(join(folder, FILE), { force: true });
}

/** What it gives may be left over from a node that was killed. */
export function readWhereabouts(folder: string): Whereabouts | undefined {
  const file = join(folder, FILE);
  return existsSync(file) ? parseJson(whereabouts, readFileSync(file, 'utf8')) : undefined;
}
