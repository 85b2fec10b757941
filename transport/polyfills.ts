// libp2p expects two things that Node 20 lacks. Import this file before any part of libp2p.
import { WebSocket } from 'ws';

function withResolvers(): object {
  let settlers = {};
  const promise = new Promise((resolve, reject) => {
    settlers = { resolve, reject };
  });
  return { promise, ...settlers };
}

function defineIfMissing(target: object, name: string, value: unknown): void {
  if (name in target) return;
  Object.defineProperty(target, name, { value, writable: true, configurable: true });
}

defineIfMissing(Promise, 'withResolvers', withResolvers);
defineIfMissing(globalThis, 'WebSocket', WebSocket);
