import { ROUTES, startOn } from './libp2p-nodes.js';
import { networkContract } from './network-contract.js';

for (const route of ROUTES) {
  networkContract(`libp2p over ${route}`, (greet) => startOn(route, { greet }));
}
