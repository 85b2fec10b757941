// Makes docs/protocol.md, by putting the protocol's tables in the `{{slots}}` of its prose.
import { readFile } from 'node:fs/promises';
import { formOf, payloadFormOf } from '../../src/gateway/protocol/binary/form-of.js';
import {
  DETECTOR_INDEXES,
  EVENT_INDEXES,
  TAG_INDEXES,
} from '../../src/gateway/protocol/binary/indexes.js';
import { ERROR_CODES } from '../../src/gateway/protocol/errors.js';
import { EVENTS, type EventType } from '../../src/gateway/protocol/events.js';
import { DETECTORS } from '../../src/gateway/protocol/frames.js';
import { NOT_SERVED } from '../../src/gateway/protocol/not-served.js';
import { PERMISSIONS } from '../../src/gateway/protocol/operation.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { RESULTS } from '../../src/gateway/protocol/results.js';
import { type Family, readFamilies } from './families.js';
import { Notation } from './notation.js';

// From the root of the repository.
export const PAGE_PATH = 'docs/protocol.md';
const PROSE_PATH = 'scripts/docs/protocol-prose.md';

export async function protocolPage(): Promise<string> {
  const prose = await readFile(PROSE_PATH, 'utf8');
  const notation = new Notation();
  const slots = new Map<string, string>();
  const others: string[] = [];
  for (const [name, family] of await readFamilies()) {
    const operations = operationsOf(family, notation);
    if (prose.includes(`{{table/${name}}}`)) slots.set(`table/${name}`, operations);
    else others.push(`### ${name.charAt(0).toUpperCase()}${name.slice(1)}\n\n${operations}`);
  }
  slots.set('other families', others.join('\n\n'));
  slots.set('permissions', table(['Needs', 'Meaning'], Object.entries(PERMISSIONS)));
  slots.set('results', results(notation));
  slots.set('events', events(notation));
  slots.set('shapes', shapes(notation));
  slots.set('error codes', errorCodes());
  slots.set('not served', notServed());

  const filled = prose.replace(/^\{\{(.*)\}\}$/gm, (_, slot: string) => {
    const content = slots.get(slot);
    if (content === undefined) throw new Error(`${PROSE_PATH} has an unknown slot, ${slot}`);
    return content;
  });
  const notice = `<!-- Written by \`npm run docs\` from ${PROSE_PATH} and the protocol's tables. -->`;
  return `${notice}\n\n${filled.replace(/\n{3,}/g, '\n\n')}`;
}

function operationsOf(family: Family, notation: Notation): string {
  const rows = family.map(([name, { opcode, permission, payload, results, about }]) => [
    `${code(name)} ${hex(opcode)}`,
    permission,
    code(notation.of(payloadFormOf(payload))),
    results.map(code).join(' or '),
    about,
  ]);
  return table(['Operation', 'Needs', 'Payload', 'Result', 'About'], rows);
}

function results(notation: Notation): string {
  const given = new Set(Object.values(OPERATIONS).flatMap((operation) => operation.results));
  const rows = [...given]
    .sort((a, b) => TAG_INDEXES[a] - TAG_INDEXES[b])
    .map((tag) => [code(tag), String(TAG_INDEXES[tag]), code(notation.of(formOf(RESULTS[tag])))]);
  return table(['Tag', 'Index', 'Value'], rows);
}

function events(notation: Notation): string {
  const types = Object.keys(EVENTS) as EventType[];
  const rows = DETECTORS.flatMap((detector) =>
    types
      .filter((type) => EVENTS[type].detector === detector)
      .map((type) => [
        `${code(detector)} (${DETECTOR_INDEXES[detector]})`,
        `${code(type)} (${EVENT_INDEXES[type]})`,
        code(notation.of(formOf(EVENTS[type].payload))),
        EVENTS[type].about,
      ]),
  );
  return table(['Detector (index)', 'Event (index)', 'Payload', 'About'], rows);
}

/** Make it last: it lists the shapes that the other tables named. */
function shapes(notation: Notation): string {
  const rows = notation.definitions().map((cells) => cells.map(code));
  return table(['Name', 'Shape'], rows);
}

function errorCodes(): string {
  return `${ERROR_CODES.map((name, index) => `${code(name)} (${index})`).join(', ')}.`;
}

function notServed(): string {
  const byAdvice = new Map<string, string[]>();
  for (const [name, { opcode, instead }] of Object.entries(NOT_SERVED)) {
    byAdvice.set(instead, [...(byAdvice.get(instead) ?? []), `${code(name)} ${hex(opcode)}`]);
  }
  const rows = [...byAdvice].map(([instead, names]) => [names.join(', '), instead]);
  return table(['Operations', 'Instead'], rows);
}

/** Prettier would pad every cell to the widest in its column. */
function table(heads: string[], rows: string[][]): string {
  const lines = [heads, heads.map(() => '---'), ...rows].map(
    (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`,
  );
  return ['<!-- prettier-ignore -->', ...lines].join('\n');
}

function code(text: string): string {
  return text === '' ? '' : `\`${text}\``;
}

function hex(opcode: number): string {
  return `0x${opcode.toString(16).toUpperCase().padStart(4, '0')}`;
}
