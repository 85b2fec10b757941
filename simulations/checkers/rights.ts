import type { Findings } from './findings.js';
import type { Library } from './library.js';

const PUBLIC_CLUB = 1000;

/** What a liar writes in a work that it may not edit. */
export const TRESPASS = 'trespass';

/** No client ever lets the public edit a work that has an owner. */
export function checkRights(findings: Findings, name: string, { works }: Library): void {
  for (const [id, { text, owner, editClub }] of works) {
    if (text.includes(TRESPASS))
      findings.report('authority', `${name} has a forged edit of work ${id}`);
    if (owner !== PUBLIC_CLUB && editClub === PUBLIC_CLUB) {
      findings.report('authority', `${name} lets all edit work ${id}, on a forger's word`);
    }
  }
}
