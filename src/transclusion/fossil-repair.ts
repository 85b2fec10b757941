import type { Settings } from '../storage/settings.js';
import { type Fossil, type Recorded, seenName } from './fossils.js';

/** Makes the recorders' records agree again after some were lost. `names` are those that are left. */
export function repairFossils(settings: Settings, names: readonly string[]): void {
  const idsUnder = (folder: RegExp): number[] =>
    names.filter((name) => folder.test(name)).map((name) => Number(name.split('/')[1]));
  const ids = idsUnder(/^fossil\//).sort((a, b) => a - b);
  const roll = settings.get('roll') as { lastId: number } | undefined;
  let lastId = roll?.lastId ?? 0;
  for (const id of idsUnder(/^(fossil|result|seen)\//)) lastId = Math.max(lastId, id);
  if (lastId === 0) return;

  const results = ids.map((id) => resultsOf(settings, id));
  for (const name of names) if (/^(result|seen)\//.test(name)) settings.delete(name);
  ids.forEach((id, at) => {
    const left = results[at] ?? [];
    left.forEach((result, index) => {
      settings.set(`result/${id}/${index + 1}`, { ...result, number: index + 1 });
      settings.set(seenName(id, result.element), index + 1);
    });
    const fossil = settings.get(`fossil/${id}`) as Fossil;
    settings.set(`fossil/${id}`, { ...fossil, resultCount: left.length });
  });
  settings.set('roll', { lastId, ids });
}

function resultsOf(settings: Settings, id: number): Recorded[] {
  const { resultCount } = settings.get(`fossil/${id}`) as Fossil;
  const results = Array.from(
    { length: resultCount },
    (_, index) => settings.get(`result/${id}/${index + 1}`) as Recorded | undefined,
  );
  return results.filter((result) => result !== undefined);
}
