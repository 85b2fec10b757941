// Module hooks, for `module.register`, that edit the program as it is loaded. No file is changed.
import type { InitializeHook, LoadHook } from 'node:module';
import type { Edit } from './bugs.js';

const DIST = new URL('../../', import.meta.url);

let edits: readonly Edit[] = [];

export const initialize: InitializeHook<readonly Edit[]> = (given) => {
  edits = given;
};

export const load: LoadHook = async (url, context, nextLoad) => {
  const loaded = await nextLoad(url, context);
  const own = edits.filter(({ file }) => new URL(file, DIST).href === url);
  if (own.length === 0) return loaded;
  let source = Buffer.from(loaded.source as Uint8Array).toString();
  for (const { file, find, put } of own) {
    if (source.split(find).length !== 2) throw new Error(`${file} must hold this once: ${find}`);
    source = source.replace(find, () => put);
  }
  return { ...loaded, source };
};
