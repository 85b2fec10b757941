import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { sized } from '../harness/settings.js';
import { Skipped } from '../harness/skipped.js';
import { type Patch, textAfter } from './patch.js';

export interface Trace {
  readonly patches: readonly Patch[];
  readonly endContent: string;
}

interface TraceFile {
  readonly endContent: string;
  readonly txns: readonly { readonly patches: readonly Patch[] }[];
}

/** A quick run gets the start of the trace. */
export function readTrace(name: 'automerge-paper' | 'friendsforever_flat'): Trace {
  const folder = process.env.XUDANU_TRACES;
  if (folder === undefined) throw new Skipped('set XUDANU_TRACES to the folder of editing traces');
  const json = gunzipSync(readFileSync(join(folder, `${name}.json.gz`))).toString();
  const { endContent, txns } = JSON.parse(json) as TraceFile;
  const all = txns.flatMap((txn) => txn.patches);
  const patches = all.slice(0, sized(all.length));
  return { patches, endContent: patches.length < all.length ? textAfter(patches) : endContent };
}
