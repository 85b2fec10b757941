// Where the built web app lies in the package, and what a browser may do with it.
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { StaticFolder } from './static-folder.js';

/** All its files but the page itself are under this. */
export const APP_ROUTE = '_app';

/** It may connect to any node, to fail over. The editor sets styles, and keys are derived in WebAssembly. */
export const APP_POLICY = [
  "default-src 'self'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self' 'unsafe-inline'",
  'connect-src http: https: ws: wss:',
  'img-src http: https: data:',
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'self'",
].join('; ');

export function appFolder(): Promise<StaticFolder> {
  const manifest = createRequire(import.meta.url).resolve('xudanu/package.json');
  return StaticFolder.open(join(dirname(manifest), 'dist', 'web'));
}
