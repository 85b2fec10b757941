import { Cluster } from './cluster.js';
import { Forger, status } from './forger.js';
import { canonical } from './wire.js';

/** One real replica, among voters that the test plays. */
export function stage(id, voters = 'abcd', options = {}) {
  const absent = [...voters].filter((voter) => voter !== id);
  const cluster = new Cluster(voters, {
    others: voters.includes(id) ? '' : id,
    absent,
    ...options,
  });
  const host = cluster.host(id);
  const forger = new Forger(cluster);
  const [peer] = absent;
  const greet = () => {
    for (const other of absent) {
      cluster.step(id, 'connect', other);
      cluster.inject(other, id, status(host.status.slot));
    }
  };
  greet();
  return {
    cluster,
    host,
    forger,
    greet,
    x: forger.batch(['u:say:x']),
    y: forger.batch(['u:say:y']),
    /** Gives the kind of fault that the last of the messages caused, if any. */
    hear: (...messages) => messages.map((m) => cluster.inject(peer, id, m).fault?.kind).at(-1),
    /** The distinct messages of a type that it has sent in its own name. */
    said(type) {
      const own = cluster.network.sent.filter(
        ({ body }) => body.type === type && body.voter === id,
      );
      return [...new Map(own.map(({ body }) => [canonical(body), body])).values()];
    },
  };
}
