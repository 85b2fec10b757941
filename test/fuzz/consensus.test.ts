import { expect } from 'vitest';
import { page, status } from '../consensus/forger.js';
import { stage } from '../consensus/stage.js';
import { canonical } from '../consensus/wire.js';
import { fuzz } from './harness.js';

function samplesOf({ cluster, forger, x }) {
  const prepared = forger.prepared('abc', x);
  const decision = forger.decision('abc', x);
  const state = canonical(cluster.options.rules.execute(forger.before.state, x.requests, 1).state);
  return [
    forger.proposal('a', x),
    forger.proposal('b', x, 1, forger.newView('abc', 1, { a: 0 }, prepared.certificate)),
    forger.vote('prepare', 'b', x),
    forger.vote('commit', 'c', x),
    forger.viewChange('c', 1, prepared),
    { type: 'requests', requests: x.requests },
    status(1),
    { type: 'fetch', slot: 0, epoch: 0, prunes: true },
    page(decision),
    { type: 'checkpoint', epoch: 0, handovers: [], decision, state },
  ];
}

fuzz('consensus messages', 1000, () => {
  const newScene = () => stage('d', 'abcd', { prunes: true });
  const faults = new Set();
  let scene = newScene();
  return {
    samples: samplesOf(scene).map((message) => JSON.stringify(message)),
    parse(text) {
      // A message that survives its damage can decide the slot, which would make the rest stale.
      if (scene.host.status.slot > 0) scene = newScene();
      const fault = scene.hear(text);
      faults.add(fault);
      return fault === undefined;
    },
    finish: () => expect([...faults].sort()).toEqual(['forged', 'malformed', undefined]),
  };
});
