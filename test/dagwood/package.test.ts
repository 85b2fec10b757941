// The library as a user gets it: packed, and unpacked into a project that has no other package.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { copyFile, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { WebSocketServer } from 'ws';
import { CHROMIUM, launchBrowser } from '../../bench/chromium.js';

const run = promisify(execFile);
const { resolve } = createRequire(import.meta.url);

const OUTCOME = {
  collaboration: {
    alone: { Single: 'the plan' },
    merged: { Alternatives: ['a plan', 'the plan'] },
    settled: { Single: 'our plan' },
  },
  versions: [null, [], [], [{ Single: '' }], [{ Single: 'first' }], [{ Single: 'second ✓' }]],
  received: {
    doc_id: 1,
    root: {
      node_id: 1,
      kind: 'note',
      children: [],
      spans: [{ span_id: 5, text: { Single: 'second ✓' }, annotations: [] }],
      annotations: [],
    },
  },
  refusal: 'invalid payload: missing field `span_id`',
};

let project;
let host;

const server = createServer(async ({ url }, response) => {
  const type = url.endsWith('.html') ? 'text/html' : 'text/javascript';
  const content = await readFile(join(project, url)).catch(() => undefined);
  response.writeHead(content === undefined ? 404 : 200, { 'content-type': type }).end(content);
});
new WebSocketServer({ server }).on('connection', (socket) =>
  socket.on('message', (data) => socket.send(String(data))),
);

beforeAll(async () => {
  project = await mkdtemp(join(tmpdir(), 'xudanu-test-'));
  const installed = join(project, 'node_modules/xudanu');
  await mkdir(installed, { recursive: true });
  const packed = await run('npm', ['pack', '--ignore-scripts', '--pack-destination', project]);
  const tarball = join(project, packed.stdout.trim().split('\n').at(-1));
  await run('tar', ['-xzf', tarball, '-C', installed, '--strip-components=1']);
  await copyFile('test/dagwood/patterns.js', join(project, 'patterns.mjs'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  host = `127.0.0.1:${server.address().port}`;
});

afterAll(async () => {
  server.close();
  await rm(project, { recursive: true, force: true });
});

/** Runs a program in the project. Any warning fails it. */
async function outputOf(name, source) {
  await writeFile(join(project, name), source);
  const { stdout, stderr } = await run(process.execPath, [name], { cwd: project });
  expect(stderr).toBe('');
  return stdout;
}

it('runs the patterns by import', async () => {
  const source = `
    import init, { WasmDagWood, WasmAssertionStore } from 'xudanu/dagwood';
    import WebSocket from ${JSON.stringify(resolve('ws'))};
    import { runPatterns } from './patterns.mjs';
    await init();
    const openSocket = () => new WebSocket('ws://${host}');
    console.log(JSON.stringify(await runPatterns({ WasmDagWood, WasmAssertionStore }, openSocket)));`;
  expect(JSON.parse(await outputOf('imports.mjs', source))).toEqual(OUTCOME);
});

it('runs the patterns by require(), with no init()', async () => {
  const source = `
    const { WasmDagWood, WasmAssertionStore } = require('xudanu/dagwood');
    const WebSocket = require(${JSON.stringify(resolve('ws'))});
    const openSocket = () => new WebSocket('ws://${host}');
    import('./patterns.mjs')
      .then(({ runPatterns }) => runPatterns({ WasmDagWood, WasmAssertionStore }, openSocket))
      .then((outcome) => console.log(JSON.stringify(outcome)));`;
  expect(JSON.parse(await outputOf('requires.cjs', source))).toEqual(OUTCOME);
});

it("runs the patterns, and the manual's page, from a plain module script", async ({ skip }) => {
  if (CHROMIUM === undefined) {
    console.warn('The browser test of xudanu/dagwood is skipped: chromium is not on PATH.');
    skip();
  }
  const html = `<!doctype html><output></output>
    <script type="module">
      import init, { WasmDagWood, WasmAssertionStore } from './dagwood.js';
      import { runPatterns } from './patterns.mjs';
      await init();
      const openSocket = () => new WebSocket('ws://${host}');
      const outcome = await runPatterns({ WasmDagWood, WasmAssertionStore }, openSocket);
      document.querySelector('output').textContent = JSON.stringify(outcome);
    </script>`;
  await writeFile(join(project, 'page.html'), html);
  await copyFile(join(project, 'node_modules/xudanu/dist/dagwood.js'), join(project, 'dagwood.js'));

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const failure = new Promise((_, reject) => page.on('pageerror', reject));
  const outputAt = (path) =>
    Promise.race([
      failure,
      page.goto(`http://${host}/${path}`).then(() => page.textContent('output:not(:empty)')),
    ]);
  expect(JSON.parse(await outputAt('page.html'))).toEqual(OUTCOME);
  const example = 'node_modules/xudanu/docs/examples/dagwood-page.html';
  expect(await outputAt(example)).toBe('Hello, docuverse.');
});

it('exports these names and no others', async () => {
  const source = `console.log(Object.keys(await import('xudanu/dagwood')).join(' '))`;
  expect((await outputOf('names.mjs', source)).trim().split(' ')).toEqual([
    ...['AlternativeSet', 'AssertionStore', 'DagWood', 'Ent', 'WasmAssertionStore', 'WasmDagWood'],
    ...['WasmEnt', 'WasmTracePosition', 'WasmTraceView', 'default'],
  ]);
});

it("has types that need neither Node's nor the DOM's, and that catch a bad assertion", async () => {
  const source = `
    import init, { AlternativeSet, AssertionStore, DagWood, WasmDagWood } from 'xudanu/dagwood';
    import type { MaterializedSpan, TracePosition } from 'xudanu/dagwood';
    await init();
    const dagWood = new DagWood();
    const store = new AssertionStore();
    const at: TracePosition = dagWood.newPosition();
    store.add(at, { SetSpanText: { span_id: '7', text: 'fine' } });
    const span: MaterializedSpan | null = store.materializeSpan(dagWood.traceView(at), 7);
    const text: AlternativeSet<string> = span?.text ?? { Single: '' };
    export const wordings: string[] = AlternativeSet.values(text);
    export const branch: number = new WasmDagWood().root().branch();
    // @ts-expect-error: a missing field
    store.add(at, { SetSpanText: { span_id: 7 } });
    // @ts-expect-error: an unknown variant
    store.add(at, { Foo: {} });`;
  await writeFile(join(project, 'typed.mts'), source);
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--lib', 'es2022', 'typed.mts'];
  const check = run(process.execPath, [resolve('typescript/bin/tsc'), ...flags], { cwd: project });
  expect(await check.catch((failure) => failure)).toEqual({ stdout: '', stderr: '' });
});

it.each(['dagwood-merge.js', 'dagwood-tree.js'])(
  '%s prints what its comments say',
  async (name) => {
    const source = await readFile(join(project, 'node_modules/xudanu/docs/examples', name), 'utf8');
    const promised = [...source.matchAll(/; \/\/ (.*)/g)].map(([, line]) => line);
    expect((await outputOf('example.mjs', source)).trim().split('\n')).toEqual(promised);
  },
);

it('is shown in the manual by an example that runs', async () => {
  const example = await readFile('docs/examples/dagwood-merge.js', 'utf8');
  expect(await readFile('docs/dagwood.md', 'utf8')).toContain(example);
});
