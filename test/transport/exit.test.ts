import { execFile } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import { expect, it, onTestFinished } from 'vitest';

const ROOT = resolve(import.meta.dirname, '../..');

/** Compiles the transport and the scenario into a directory from which plain Node can run them. */
function compile(): string {
  const out = mkdtempSync(join(tmpdir(), 'xudanu-exit-'));
  onTestFinished(() => rmSync(out, { recursive: true }));
  symlinkSync(join(ROOT, 'node_modules'), join(out, 'node_modules'), 'junction');
  writeFileSync(join(out, 'package.json'), '{"type":"module"}');
  for (const folder of ['transport', 'test/transport'])
    mkdirSync(join(out, folder), { recursive: true });
  const sources = readdirSync(join(ROOT, 'transport')).map((name) => `transport/${name}`);
  const compilerOptions = { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ES2022 };
  for (const file of [...sources, 'test/transport/exit-scenario.ts']) {
    if (!file.endsWith('.ts')) continue;
    const code = ts.transpile(readFileSync(join(ROOT, file), 'utf8'), compilerOptions);
    writeFileSync(join(out, file.replace(/\.ts$/, '.js')), code);
  }
  return join(out, 'test/transport/exit-scenario.js');
}

it('leaves no timer or socket to hold the process after a stop', async () => {
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [compile()], {
    timeout: 60_000,
  });
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual({ dials: { fulfilled: 2, rejected: 2 }, timers: 0 });
});
