// Runs the scenarios of each file in conformance/ through each way of speaking the protocol.
// A scenario is given `serve`, whose clients check every reply and event against the tables.
import { describe, expect, it } from 'vitest';
import { EVENTS } from '../../src/gateway/protocol/events.js';
import { OPERATIONS } from '../../src/gateway/protocol/operations.js';
import { RESULTS } from '../../src/gateway/protocol/results.js';
import { BinaryClient, JsonBodyClient } from '../support/binary-client.js';
import { ExactClient } from '../support/exact-client.js';
import { serve } from './served.js';

const FAMILIES = import.meta.glob('./conformance/*.ts', { eager: true, import: 'default' });

function checking(Base, answered) {
  return class extends Base {
    async request(op, payload = undefined) {
      const result = await super.request(op, payload);
      expect(OPERATIONS[op].results, op).toContain(result.type);
      expect(RESULTS[result.type].parse(result.value), op).toEqual(result.value);
      answered.add(op);
      return result;
    }
  };
}

describe.each([
  ['JSON', ExactClient],
  ['binary with postcard payloads', BinaryClient],
  ['binary with JSON bodies', JsonBodyClient],
])('%s', (_, Base) => {
  const answered = new Set();
  const Checking = checking(Base, answered);

  async function play(scenario) {
    const clients = [];
    const kept = (client) => clients[clients.push(client) - 1];
    await scenario(async (names = undefined) => {
      const served = await serve(names);
      // That one speaks JSON, and checks nothing.
      await served.client.call('session_disconnect');
      const open = async () => kept(await Checking.open(served.url));
      const connect = async () => kept(await Checking.connect(served.url));
      return { ...served, open, connect, client: await connect() };
    });
    for (const { event } of clients.flatMap((client) => client.events)) {
      expect(EVENTS[event.type].payload.parse(event.payload), event.type).toEqual(event.payload);
    }
  }

  describe.each(Object.entries(FAMILIES))('%s', (_, scenarios) => {
    for (const [name, scenario] of Object.entries(scenarios)) it(name, () => play(scenario));
  });

  it('has carried out every operation in some scenario', () => {
    expect(Object.keys(OPERATIONS).filter((op) => !answered.has(op))).toEqual([]);
  });
});
