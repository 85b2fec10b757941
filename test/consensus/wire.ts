// What replicas hash and sign, written apart from the library so that each checks the other.
import { hash } from 'node:crypto';

export const sha256 = (text) => hash('sha256', text);

export function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical).join(',')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonical(value[key])}`).join(',')}}`;
}

export function originOf(name, genesis) {
  return sha256(JSON.stringify([name, canonical(genesis)]));
}

export function digestOf({ previous, view, requests, state, voters }) {
  return sha256(JSON.stringify([previous, view, requests, state, voters]));
}

/** The subject is a batch's digest, or for a view change the view in which it last prepared. */
export function statementOf({ origin, epoch, slot }, type, view, subject) {
  return JSON.stringify(['xudanu-pbft/1', origin, epoch, slot, type, view, subject]);
}

export function readStatement(statement) {
  const [slot, type, view, subject] = JSON.parse(statement).slice(3);
  return { slot, type, view, subject };
}
