import { expect, onTestFinished } from 'vitest';
import { connect } from '../../src/client/index.js';
import { front } from '../gateway/served.js';
import { Cluster } from '../support/cluster.js';
import { eventually } from '../support/processes.js';

export const PASSWORD = 'plum anvil sorrow kite';

export function clientOf(urls, options = {}) {
  const client = connect(urls, options);
  onTestFinished(() => client.close());
  return client;
}

/** Nodes in this process, each with a gateway, and a client of them all that is at the first. */
export async function library(names = ['a'], options = {}) {
  const cluster = new Cluster();
  const members = await cluster.mesh(...names);
  const fronts = await Promise.all(members.map((member) => front(member)));
  const urls = fronts.map(({ url }) => url);
  const client = clientOf(urls, options);
  await client.call('server_stats');
  /** Cuts a node's clients off, with no word. */
  const kill = (at) => fronts[at].gateway.close();
  return { cluster, members, fronts, urls, client, kill };
}

/** Watches a signal until the test ends. Gives each value that it takes. */
export function watch(signal) {
  const values = [];
  onTestFinished(signal.subscribe((value) => values.push(value)));
  return values;
}

export function comesTo(read, expected) {
  return eventually(() => expect(read()).toEqual(expected));
}

export function memoryStorage() {
  const items = new Map();
  return {
    items,
    getItem: (key) => items.get(key) ?? null,
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}
