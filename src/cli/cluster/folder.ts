import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { parseJson } from '../../governance/fields.js';
import { FIRST_PORT_MAX, NODE_NAMES } from './layout.js';

const RECORD_FILE = 'cluster.json';
const IGNORE_FILE = '.gitignore';
const OWN_ENTRIES = NODE_NAMES.flatMap((name) => [name, `${name}.log`]);
const HARMLESS_ENTRIES = [IGNORE_FILE, 'lost+found', '.DS_Store', 'Thumbs.db'];

const record = z.object({ port: z.int().min(1).max(FIRST_PORT_MAX) });

export type ClusterRecord = z.output<typeof record>;

/** There is a record once the cluster has formed. A folder with other contents is refused. */
export function readRecord(folder: string): ClusterRecord | undefined {
  if (folder === '') throw new Error("the cluster's directory is an empty string");
  if (!existsSync(folder)) return undefined;
  if (!statSync(folder).isDirectory()) throw new Error(`${folder} is not a directory`);
  const entries = readdirSync(folder);
  const foreign = entries.find((name) => ![...OWN_ENTRIES, ...HARMLESS_ENTRIES].includes(name));
  if (foreign === undefined) return undefined;
  if (!entries.includes(RECORD_FILE)) {
    throw new Error(
      `${folder} is neither empty nor a cluster's directory: it holds ${JSON.stringify(foreign)}`,
    );
  }
  const file = join(folder, RECORD_FILE);
  const found = parseJson(record, readFileSync(file, 'utf8'));
  if (found === undefined) throw new Error(`${file} is damaged: expected {"port":<number>}`);
  return found;
}

export function writeRecord(folder: string, formed: ClusterRecord): void {
  writeFileSync(join(folder, RECORD_FILE), `${JSON.stringify(formed)}\n`);
}

/** It will hold keys, so it stays out of whatever repository it is made in. */
export function prepareFolder(folder: string): void {
  mkdirSync(folder, { recursive: true });
  const ignoreFile = join(folder, IGNORE_FILE);
  if (!existsSync(ignoreFile)) writeFileSync(ignoreFile, '*\n');
}
