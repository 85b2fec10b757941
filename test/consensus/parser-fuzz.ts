import { page, status } from './forger.js';
import { stage } from './stage.js';
import { canonical } from './wire.js';

const ODD_VALUES = [
  ...[null, true, -1, -0, 0, 1, 0.5, 2 ** 31, 2 ** 53 - 1, 1e308],
  ...['', 'a', 'c', '__proto__', '\ud800', '0'.repeat(64), 'prepare', 'decisions'],
  ...[[], [[]], {}, { length: 1e9 }, undefined],
];

function damageValue(dice, value) {
  const keys = typeof value === 'object' && value !== null ? Object.keys(value) : [];
  if (keys.length === 0 || dice.chance(0.1)) return dice.pick(ODD_VALUES);
  const key = dice.pick(keys);
  if (!Array.isArray(value)) return { ...value, [key]: damageValue(dice, value[key]) };
  if (dice.chance(0.2)) return [...value, value[key]];
  return value.with(Number(key), damageValue(dice, value[key]));
}

function damage(dice, message) {
  if (dice.chance(0.8)) return JSON.stringify(damageValue(dice, message)) ?? '';
  const text = JSON.stringify(message);
  const at = dice.below(text.length);
  return text.slice(0, at) + dice.bytes(dice.below(3)).toString('latin1') + text.slice(at + 1);
}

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

/** Feeds a replica damaged messages of every type, and gives the kinds of outcome that it saw. */
export function fuzzParser(dice, count) {
  const outcomes = new Set();
  for (let sent = 0; sent < count;) {
    const scene = stage('d', 'abcd', { prunes: true });
    const samples = samplesOf(scene);
    // A message that survives its damage can decide the slot, which would make the rest stale.
    for (; sent < count && scene.host.status.slot === 0; sent++) {
      outcomes.add(scene.hear(damage(dice, dice.pick(samples))) ?? 'no fault');
    }
  }
  return outcomes;
}
