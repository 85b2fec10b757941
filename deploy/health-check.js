// Exits with 0 if the node on XUDANU_DATA_DIR answers, on whatever port, with or without TLS.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';

const TIMEOUT_MS = 5000;

/**
 * @param {string} dataDir
 * @returns {Promise<void>}
 */
async function check(dataDir) {
  const { url, node_id } = JSON.parse(readFileSync(join(dataDir, 'running.json'), 'utf8'));
  const { get } = url.startsWith('https:') ? https : http;
  // The address is this machine's, which a certificate seldom names.
  const options = { rejectUnauthorized: false, signal: AbortSignal.timeout(TIMEOUT_MS) };
  const [response] = await once(get(`${url}/health`, options), 'response');
  const health = await json(response);
  if (health.status !== 'ok' || health.node_id !== node_id) {
    throw new Error(`${url} answers ${JSON.stringify(health)}`);
  }
}

try {
  await check(process.env.XUDANU_DATA_DIR ?? 'data');
} catch (error) {
  console.error(`unhealthy: ${error.message}`);
  process.exitCode = 1;
}
