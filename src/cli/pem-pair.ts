// Reads the files of --tls-cert and --tls-key, and says plainly what is wrong with them.
import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import type { Pems } from '../gateway/edge/certificate.js';
import { messageOf } from '../runtime/log.js';
import { readText } from '../storage/text-file.js';

const READ_FAILURES: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
};

export type PemPaths = Readonly<Record<keyof Pems, string>>;

export function readPems(paths: PemPaths): Pems {
  return { cert: read(paths, 'cert'), key: read(paths, 'key') };
}

/** Returns the first certificate of the chain, if TLS can be served with the pair. */
export function checkPems(paths: PemPaths, pems: Pems): X509Certificate {
  const leaf = leafOf(paths, pems.cert);
  if (!leaf.checkPrivateKey(keyOf(paths, pems.key))) {
    throw unfit(paths, 'key', `it is not the key of the first certificate in ${paths.cert}`);
  }
  try {
    createSecureContext(pems);
  } catch (error) {
    throw unfit(paths, 'cert', messageOf(error));
  }
  return leaf;
}

function read(paths: PemPaths, part: keyof Pems): string {
  // Secrets are often handed to a program as text, where this one takes a path.
  if (paths[part].includes('-----BEGIN')) throw new Error(`--tls-${part} takes a file's path`);
  try {
    // Files that were joined have a byte order mark each, and pasted ones may be indented.
    const lines = readText(paths[part]).split(/[\r\n\uFEFF]+/);
    return `${lines.map((line) => line.trim()).join('\n')}\n`;
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    throw unfit(paths, part, READ_FAILURES[code] ?? messageOf(error));
  }
}

function leafOf(paths: PemPaths, text: string): X509Certificate {
  if (!text.includes('-----BEGIN CERTIFICATE-----')) {
    const why = text.includes('PRIVATE KEY-----')
      ? 'a key, and no certificate'
      : 'no PEM certificate';
    throw unfit(paths, 'cert', `it holds ${why}`);
  }
  if (text.split('-----BEGIN').length !== text.split(/-----END [A-Z\d ]+-----/).length) {
    throw unfit(paths, 'cert', 'it is cut short');
  }
  try {
    return new X509Certificate(text);
  } catch {
    throw unfit(paths, 'cert', 'its certificate is damaged');
  }
}

function keyOf(paths: PemPaths, text: string): KeyObject {
  if (!text.includes('PRIVATE KEY-----')) throw unfit(paths, 'key', 'it holds no PEM private key');
  if (/BEGIN ENCRYPTED|Proc-Type: 4,ENCRYPTED/.test(text)) {
    throw unfit(paths, 'key', 'it has a passphrase; openssl pkey writes a copy without one');
  }
  try {
    return createPrivateKey(text);
  } catch {
    throw unfit(paths, 'key', 'its key is damaged or cut short');
  }
}

function unfit(paths: PemPaths, part: keyof Pems, why: string): Error {
  return new Error(`cannot use --tls-${part} ${paths[part]}: ${why}`);
}
