// Builds the web app into dist/web. Nothing that it needs is fetched from elsewhere.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const ASSETS = 'dist/web/_app';

export async function bundleApp() {
  const { metafile } = await build({
    entryPoints: { app: 'src/web/main.tsx', admin: 'src/web/admin/main.tsx' },
    outdir: ASSETS,
    bundle: true,
    splitting: true,
    minify: true,
    format: 'esm',
    target: ['es2022', 'chrome120', 'firefox121', 'safari17'],
    loader: { '.woff2': 'file' },
    legalComments: 'none',
    metafile: true,
  });
  const page = readFileSync('src/web/index.html', 'utf8');
  writeFileSync('dist/web/index.html', page);
  writeFileSync('dist/web/admin.html', page.replaceAll('_app/app.', '_app/admin.'));
  copyFileSync('src/web/icon.svg', `${ASSETS}/icon.svg`);
  writeFileSync(`${ASSETS}/licenses.txt`, licensesOf(Object.keys(metafile.inputs)));
}

/**
 * Those of the packages that the bundle holds parts of.
 * @param {string[]} inputs
 * @returns {string}
 */
function licensesOf(inputs) {
  const folders = inputs.flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const texts = [...new Set(folders)].sort().map((folder) => {
    const files = readdirSync(folder).filter((name) => /^(licen[cs]e|notice)/i.test(name));
    const title = `==== ${folder.replace(/^.*node_modules\//, '')} ====`;
    return [title, ...files.map((name) => readFileSync(join(folder, name), 'utf8'))].join('\n\n');
  });
  return texts.join('\n\n');
}
