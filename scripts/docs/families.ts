import { readdir } from 'node:fs/promises';
import type { Operation } from '../../src/gateway/protocol/operation.js';

const FOLDER = new URL('../../src/gateway/protocol/table/', import.meta.url);

export type Family = readonly (readonly [string, Operation])[];

/** The operations in each file of the table, by that file's name. */
export async function readFamilies(): Promise<Map<string, Family>> {
  const families = new Map<string, Family>();
  const files = (await readdir(FOLDER)).filter((file) => !file.endsWith('.d.ts'));
  for (const file of files.sort()) {
    const exported = (await import(new URL(file, FOLDER).href)) as Record<string, object>;
    const rows = Object.values(exported).flatMap((table) => Object.entries(table));
    families.set(file.replace(/\.\w+$/, ''), rows.filter(isRow));
  }
  return families;
}

function isRow(entry: [string, unknown]): entry is [string, Operation] {
  const [, row] = entry;
  return typeof row === 'object' && row !== null && 'opcode' in row;
}
