import { expect, it } from 'vitest';
import { makeCertificate } from '../support/certificates.js';
import { Host, Program } from '../support/processes.js';

it.each(['http', 'https'])("the image's health check follows a node on %s", async (scheme) => {
  const host = await Host.create();
  const check = (): Promise<number> => {
    const env = { XUDANU_DATA_DIR: host.dataDir };
    return new Program([], { command: [process.execPath, 'deploy/health-check.js'], env }).exited;
  };
  const { cert, key } = makeCertificate('DNS:example.org').paths;
  expect(await check()).toBe(1);
  await host.start(...(scheme === 'https' ? ['--tls-cert', cert, '--tls-key', key] : []));
  expect(await check()).toBe(0);
  await host.program.kill('SIGKILL');
  expect(await check()).toBe(1);
});
