import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from './folders.js';

/** A self-signed certificate and its key, as text and as files. */
export function makeCertificate(names = 'DNS:localhost') {
  const folder = scratchFolder();
  const command = [
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1',
    `-subj /CN=xudanu -addext subjectAltName=${names} -keyout key.pem -out cert.pem`,
  ];
  execFileSync('openssl', command.join(' ').split(' '), { cwd: folder, stdio: 'pipe' });
  const paths = { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
  const [cert, key] = [paths.cert, paths.key].map((path) => readFileSync(path, 'utf8'));
  return { cert, key, paths, folder };
}
