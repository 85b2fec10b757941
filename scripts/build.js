// Installs and compiles whatever is missing or stale, so that `npm start` and `npm test` work on a
// fresh clone. It is plain JavaScript because it runs before TypeScript is installed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const BUILD_INPUTS = [
  'src',
  'consensus',
  'transport',
  'simulations',
  'bench',
  'scripts',
  'package-lock.json',
  'tsconfig.json',
  'tsconfig.build.json',
];
const BUILD_STAMP = 'dist/.inputs';

/**
 * Runs a command with its output on standard error, which leaves standard output to the node.
 * @param {string} commandLine
 */
function run(commandLine) {
  const { status } = spawnSync(commandLine, { shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * @param {string} lockFile
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
function packagesIn(lockFile) {
  if (!existsSync(lockFile)) return {};
  /** @type {unknown} */
  const lock = JSON.parse(readFileSync(lockFile, 'utf8'));
  return /** @type {{ packages: ReturnType<typeof packagesIn> }} */ (lock).packages;
}

/** @returns {boolean} */
function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, wanted]) =>
      path === '' || wanted.optional === true || installed[path]?.version === wanted.version,
  );
}

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesUnder(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .filter((name) => name !== 'node_modules')
    .flatMap((name) => filesUnder(join(path, name)));
}

/** @returns {string} */
function digestOfInputs() {
  const hash = createHash('sha256');
  for (const file of BUILD_INPUTS.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  return hash.digest('hex');
}

/** The library as one file, which Node and a page with no bundler load alike. */
async function bundleLibrary() {
  const { build } = await import('esbuild');
  await build({
    entryPoints: ['src/dagwood/index.ts'],
    outfile: 'dist/dagwood.js',
    bundle: true,
    format: 'esm',
    // Under this platform, an import of one of Node's modules fails the build.
    platform: 'neutral',
    target: 'es2023',
    // The library and the node's DagWood share a name, which bundling would otherwise number.
    keepNames: true,
  });
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// An install from git builds by `prepare` alone. Every other install ends with it too, so it must
// not start one, nor fail one that left the compiler out on purpose.
if (process.env.npm_lifecycle_event === 'prepare') {
  if (!existsSync('node_modules/typescript')) process.exit(0);
} else if (!isInstalled()) {
  run('npm ci --include=dev --no-audit --no-fund --loglevel=error');
}

const digest = digestOfInputs();
if (!existsSync(BUILD_STAMP) || readFileSync(BUILD_STAMP, 'utf8') !== digest) {
  rmSync('dist', { recursive: true, force: true });
  run('node node_modules/typescript/bin/tsc -p tsconfig.build.json');
  await bundleLibrary();
  await (await import('./bundle-app.js')).bundleApp();
  writeFileSync(BUILD_STAMP, digest);
}
