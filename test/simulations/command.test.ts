import { execFile } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { readScenario } from '../../simulations/scenario/library.js';
import { CHROMIUM, launchBrowser } from '../../bench/chromium.js';
import { scratchFolder } from '../support/folders.js';
import { xudanu } from '../support/processes.js';
import { IS_LONG } from '../support/size.js';

const run = promisify(execFile);

async function simulate(...args) {
  const { code, stdout, stderr } = await xudanu('simulate', '--json', ...args);
  return { code, stderr, ...JSON.parse(stdout) };
}

function fileOf(content, encoding = 'utf8') {
  const file = join(scratchFolder(), 'my scenario.json');
  writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content), encoding);
  return file;
}

describe('simulate', () => {
  it('gives one seed one trace, also from the packed program, and another seed another', async () => {
    const folder = scratchFolder();
    const packed = await run('npm', ['pack', '--ignore-scripts', '--pack-destination', folder]);
    const installed = join(folder, 'xudanu');
    mkdirSync(installed);
    await run('tar', [
      '-xzf',
      join(folder, packed.stdout.trim()),
      '-C',
      installed,
      '--strip-components=1',
    ]);
    symlinkSync(resolve('node_modules'), join(installed, 'node_modules'));

    const flags = ['--scenario', 'primary-crash', '--seed'];
    const command = [join(installed, 'dist/src/cli/main.js'), 'simulate', '--json', ...flags, '7'];
    const there = JSON.parse((await run(process.execPath, command, { cwd: folder })).stdout);
    expect(await simulate(...flags, '7')).toMatchObject({ code: 0, ok: true, trace: there.trace });
    expect((await simulate(...flags, '8')).trace).not.toBe(there.trace);
  });

  it('fails on a bug with its invariant, a replay and a shrunk schedule that still fails', async () => {
    const steps = [1, 2, 3].flatMap((at) => [
      { at, do: 'reset', node: 1 },
      { at, do: 'edit', node: 2 },
    ]);
    steps.push({ at: 4, do: 'propose', motion: 'set', node: 1, by: [2] });
    const file = fileOf({ nodes: 2, seconds: 5, weather: { loss: 0.01 }, steps });
    const plant = ['--plant', 'lone-approval'];
    const failure = await simulate('--scenario', file, '--seed', '3', '--runs', '4', ...plant);
    expect(failure).toMatchObject({ code: 1, ok: false, seed: 3, invariant: 'authority' });
    expect(failure.replay).toBe(
      `xudanu simulate --seed 3 --scenario '${file}' --plant lone-approval`,
    );
    expect(failure.shrunk).toMatchObject({ weather: { loss: 0 }, steps: [{ do: 'propose' }] });
    const again = await xudanu('simulate', '--scenario', fileOf(failure.shrunk), ...plant);
    expect([again.code, again.stdout]).toEqual([
      1,
      expect.stringMatching(/^broken: .*\(authority\)\n/),
    ]);
  });

  it.skipIf(CHROMIUM === undefined)(
    'writes a report that a browser shows with nothing else',
    async () => {
      const description = '<script>alert(1)</script> & "friends"';
      const steps = [
        { at: 1, do: 'crash', node: 'primary', for: 5 },
        { at: 2, do: 'propose', motion: 'set', node: 1 },
      ];
      const page = join(scratchFolder(), 'report.html');
      await simulate(
        '--scenario',
        fileOf({ description, seconds: 8, steps }),
        '--seed',
        '1',
        '--report',
        page,
      );
      const browser = await launchBrowser();
      onTestFinished(() => browser.close());
      const tab = await browser.newPage();
      const requests = [];
      tab.on('request', (request) => requests.push(request.url()));
      await tab.goto(pathToFileURL(page).href);
      expect([requests.length, await tab.locator('script').count()]).toEqual([1, 0]);
      expect(await tab.locator('p').allTextContents()).toEqual([
        description,
        'Every invariant held.',
      ]);
      const lanes = tab.locator('.lane');
      expect([
        await lanes.count(),
        await lanes.first().locator('.fault text').textContent(),
      ]).toEqual([4, 'crash']);
      expect(await lanes.locator('.primary title').last().textContent()).toMatch(
        /primary in view 1/,
      );
      expect(await tab.locator('table').textContent()).toMatch(/slot \d+, view 1: [^.]*passed set/);
    },
  );

  it('names an unknown scenario or bug, and lists those that there are', async () => {
    expect(await xudanu('simulate', '--scenario', 'twin')).toEqual({
      ...{ code: 1, stdout: '' },
      stderr: expect.stringMatching(/^error: twin is neither .* are random, .*twins.*\n$/),
    });
    expect((await xudanu('simulate', '--plant', 'x')).stderr).toMatch(
      /there are all, small-quorum/,
    );
  });

  it.runIf(IS_LONG)('catches every planted bug', async () => {
    expect(await simulate('--plant', 'all')).toMatchObject({ code: 0, ok: true });
  });
});

describe('a scenario file', () => {
  it.each([
    ['{"nodes": 4,}', /is not JSON/],
    [[], /the scenario: .*expected object/],
    [{ node: 4 }, /has no field "node"; its fields are description, seed, nodes/],
    [{ layout: 'star' }, /layout: .*"mesh"\|"ring"\|"line"\|"core"/],
    [{ weather: { lost: 1 } }, /weather has no field "lost"; its fields are delay_ms, /],
    [{ weather: { delay_ms: [9, 1] } }, /weather.delay_ms: expected \[lowest, highest\]/],
    [{ steps: [{ at: 1, do: 'explode', node: 1 }] }, /steps\[0\].do: .*crash.*partition/],
    [{ steps: [{ at: 1, do: 'crash', node: 1 }] }, /steps\[0\].for: /],
    [
      { steps: [{ at: 1, do: 'wipe', node: 1, for: 2 }] },
      /steps\[0\] has no field "for"; .* at, salt, node, do/,
    ],
    [{ steps: [{ at: 1, do: 'lie', node: 1, as: 'fib' }] }, /steps\[0\].as: .*"equivocate"/],
    [{ steps: [{ at: 1, do: 'edit', node: 5 }] }, /there is no node 5; they are 1 to 4/],
    [{ steps: [{ at: 99, do: 'edit', node: 1 }] }, /the scenario ends at 30 seconds/],
  ])('is refused with the cause, and what is valid (%#)', (content, message) => {
    expect(() => readScenario(fileOf(content))).toThrow(message);
  });

  it.each(['utf8', 'utf16le'])(
    'reads the same with a byte order mark and CRLF, in %s',
    (encoding) => {
      const text = '{\n "description": "naïve",\n "nodes": 2\n}\n';
      const saved = fileOf(`\ufeff${text.replaceAll('\n', '\r\n')}`, encoding);
      expect(readScenario(saved)).toEqual(readScenario(fileOf(text)));
    },
  );
});
