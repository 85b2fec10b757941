import { readFile } from 'node:fs/promises';
import { check, resolveConfig } from 'prettier';
import { expect, it } from 'vitest';
import { PAGE_PATH, protocolPage } from '../../scripts/docs/protocol-page.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';

it('the reference page is up to date, formatted, and has a row for every operation', async () => {
  const page = await protocolPage();
  expect(await readFile(PAGE_PATH, 'utf8'), 'run `npm run docs`').toBe(page);
  expect(await check(page, { ...(await resolveConfig(PAGE_PATH)), filepath: PAGE_PATH })).toBe(
    true,
  );
  expect(Object.keys(OPERATIONS).filter((op) => !page.includes(`\n| \`${op}\` 0x`))).toEqual([]);
});
