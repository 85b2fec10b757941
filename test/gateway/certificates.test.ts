import { createPrivateKey, X509Certificate } from 'node:crypto';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { boundGateway } from '../../src/cli/bound-gateway.js';
import { CertificateFiles } from '../../src/cli/certificate-files.js';
import { gatewayOriginOf } from '../../transport/address.js';
import { advertisedAddresses } from '../../transport/advertising.js';
import { makeCertificate } from '../support/certificates.js';

function open(paths, warnings = []) {
  return new CertificateFiles(paths, { info() {}, warn: (_, message) => warnings.push(message) });
}

it('a PEM reads the same however it was saved', () => {
  const { cert, key, paths } = makeCertificate();
  const savings = [
    (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`,
    (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
    (text) => text.replaceAll('\n', '\n\n  '),
  ];
  for (const save of savings) {
    writeFileSync(paths.cert, save(cert));
    writeFileSync(paths.key, save(key));
    expect(open(paths).pems).toEqual({ cert, key });
  }
});

it('a bad pair is refused with its cause, and on a reload leaves the last good one', () => {
  const [good, other] = [makeCertificate(), makeCertificate()];
  const { cert, key, paths } = good;
  const locking = { type: 'pkcs8', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'words' };
  const warnings = [];
  const files = open(paths, warnings);
  for (const [part, content, cause] of [
    ['cert', undefined, 'there is no such file'],
    ['cert', '', 'no PEM certificate'],
    ['cert', key, 'a key, and no certificate'],
    ['cert', cert + other.cert.slice(0, 200), 'cut short'],
    ['cert', new X509Certificate(cert).raw, 'no PEM certificate'],
    ['cert', cert.replace(/\n.{8}/, '\n'), 'damaged'],
    ['key', cert, 'no PEM private key'],
    ['key', key.slice(0, 99), 'cut short'],
    ['key', createPrivateKey(key).export(locking), 'passphrase'],
    ['key', other.key, 'not the key of'],
  ]) {
    if (content === undefined) rmSync(paths[part]);
    else writeFileSync(paths[part], content);
    const message = new RegExp(`--tls-${part} ${paths[part]}: .*${cause}`);
    expect(() => open(paths)).toThrow(message);
    files.reload({ isAsked: false });
    files.reload({ isAsked: false });
    expect(warnings.splice(0)).toEqual([expect.stringMatching(message)]);
    writeFileSync(paths[part], good[part]);
    files.reload({ isAsked: false });
    expect(files.pems).toEqual({ cert, key });
  }
});

it('a key that every user can read is warned of', () => {
  const { paths } = makeCertificate();
  const warnings = [];
  chmodSync(paths.key, 0o644);
  open(paths, warnings);
  expect(warnings).toEqual([expect.stringContaining('chmod 600')]);
});

it("a node advertises its certificate's names, unless it is on loopback", () => {
  const files = open(makeCertificate('DNS:Docs.example,DNS:*.example,DNS:localhost').paths);
  const originsOn = (ip) => {
    const gateway = { ...boundGateway({ ip, port: 443 }, ip, files), host: ip, secure: true };
    return advertisedAddresses([], gateway, []).map(gatewayOriginOf);
  };
  expect(originsOn('192.0.2.1')).toEqual(['https://docs.example', 'https://192.0.2.1']);
  expect(originsOn('127.0.0.1')).toEqual(['https://127.0.0.1']);
});
