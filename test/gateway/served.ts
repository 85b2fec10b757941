import { onTestFinished } from 'vitest';
import { Gateway } from '../../src/gateway/gateway.js';
import { Client } from '../support/client.js';
import { Cluster } from '../support/cluster.js';

/** A real gateway on loopback, in front of a node whose disk the test holds. */
export async function serve() {
  const member = await new Cluster().start('a');
  const logs = [];
  const note = (_, message) => logs.push(message);
  const gateway = new Gateway('9.9.9', { debug() {}, info() {}, warn: note, error: note });
  const url = `http://127.0.0.1:${await gateway.listen('127.0.0.1', 0)}`;
  gateway.serve(member.node, (_, stream) => stream.destroy());
  onTestFinished(async () => {
    await gateway.closeClients();
    await member.node.stop();
    await gateway.close();
  });
  return { member, url, logs, client: await Client.connect(url) };
}
