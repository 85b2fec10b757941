import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { expect, it } from 'vitest';
import { makeCertificate } from '../support/certificates.js';
import { scratchFolder } from '../support/folders.js';
import { rawSocket, upgrade } from '../support/http.js';
import { eventually, Host, xudanu } from '../support/processes.js';

async function servedSerial(port) {
  const socket = connect({ host: '127.0.0.1', port, rejectUnauthorized: false });
  await once(socket, 'secureConnect');
  const { serialNumber } = socket.getPeerX509Certificate();
  socket.destroy();
  return serialNumber;
}

const serialOf = ({ cert }) => new X509Certificate(cert).serialNumber;

it('a self-signed node federates, takes commands, and follows its files as certbot moves them', async () => {
  const [first, second] = [makeCertificate(), makeCertificate()];
  const live = scratchFolder();
  const link = (part, { paths }) => {
    symlinkSync(paths[part], join(live, 'next'));
    renameSync(join(live, 'next'), join(live, part));
  };
  link('cert', first);
  link('key', first);
  const [a, b] = await Host.many(2);
  const url = `https://${a.address}`;
  await Promise.all([
    a.start(
      '--tls-cert',
      join(live, 'cert'),
      '--tls-key',
      join(live, 'key'),
      '--peer',
      await b.init(),
    ),
    b.start('--peer', url),
  ]);
  const logged = (pattern) => eventually(() => expect(a.program.stderr).toMatch(pattern));
  expect(a.program.stdout).toBe(`${url}\n`);
  expect((await a.multiaddrs()).join()).toContain(`/tcp/${a.port}/tls/ws/http-path/federation`);
  await eventually(async () => expect((await b.health()).peers).toBe(1));
  await eventually(async () => expect((await upgrade(b.url, { origin: url })).status).toBe(101));

  link('cert', second);
  await logged(/not the key of.*keeping the last good pair/);
  expect(await servedSerial(a.port)).toBe(serialOf(first));
  link('key', second);
  await logged(/loaded the TLS certificate/);
  expect(await servedSerial(a.port)).toBe(serialOf(second));
  a.program.child.kill('SIGHUP');
  await logged(/(loaded the TLS certificate.*){2}/s);

  const [local, remote] = await Promise.all([
    a.federation('status'),
    xudanu('federation', 'status', '--url', url),
  ]);
  expect(local).toMatchObject({ code: 0, stderr: '' });
  expect(remote).toMatchObject({ code: 1, stderr: expect.stringMatching(/self.signed/) });
  expect(b.program.stderr).not.toContain('peer disconnected');
  await rawSocket(a.url);
  await a.stop();
});

it('half of a pair stops the node from starting', async () => {
  expect(await xudanu('run', '127.0.0.1:0', '--tls-cert', 'cert.pem')).toEqual({
    code: 1,
    stdout: '',
    stderr: 'error: --tls-cert and --tls-key go together; give both\n',
  });
});
