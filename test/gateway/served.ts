import { onTestFinished } from 'vitest';
import { Gateway } from '../../src/gateway/gateway.js';
import { Client } from '../support/client.js';
import { Cluster } from '../support/cluster.js';

export const TOKEN = 'the operator';

/** A real gateway on loopback, in front of a node in this process. */
export async function front(member, options = {}) {
  const logs = [];
  const note = (_, message) => logs.push(message);
  const log = { debug() {}, info() {}, warn: note, error: note };
  const gateway = new Gateway({ version: '9.9.9', log, ...options });
  const url = `http://127.0.0.1:${await gateway.listen('127.0.0.1', 0)}`;
  const sessions = gateway.serve(member.node, TOKEN, (_, stream) => stream.destroy());
  onTestFinished(async () => {
    await gateway.closeClients();
    await member.node.stop();
    await gateway.close();
  });
  return { gateway, sessions, url, logs };
}

/** One in front of the first of some nodes whose disks the test holds, and a client of it. */
export async function serve(names = ['a'], staticFolder = undefined, options = {}) {
  const cluster = new Cluster();
  const member = names.length === 1 ? await cluster.start('a') : (await cluster.mesh(...names))[0];
  const { sessions, url, logs } = await front(member, { staticFolder, ...options });
  const client = await (options.publicAccess === 'none' ? Client.open(url) : Client.connect(url));
  return { cluster, member, sessions, url, logs, client };
}
