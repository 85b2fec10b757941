import type { Report } from './harness/figure.js';

export interface Benchmark {
  readonly name: string;
  readonly about: string;
  /** It runs only when it is asked for by its whole name. */
  readonly isLong?: true;
  readonly load: () => Promise<(report: Report) => Promise<void>>;
}

export const BENCHMARKS: readonly Benchmark[] = [
  {
    name: 'paper',
    about: 'a paper, key by key: rate, size and opening, beside Yjs, Loro and Automerge',
    load: async () => (await import('./speed/paper.js')).paper,
  },
  {
    name: 'burst',
    about: 'a burst of edits from a writer to a reader, beside y-websocket',
    load: async () => (await import('./speed/burst.js')).burst,
  },
  {
    name: 'latency',
    about: 'one edit, one event and one decision, beside an echo with a flush; a new primary',
    load: async () => (await import('./speed/latency.js')).latency,
  },
  {
    name: 'catch-up',
    about: 'an empty node catches up, beside PouchDB and OrbitDB',
    load: async () => (await import('./speed/catch-up.js')).catchUp,
  },
  {
    name: 'works',
    about: 'ten times as many works: requests, start-up, memory, catch-up and meeting again',
    load: async () => (await import('./growth/works.js')).works,
  },
  {
    name: 'import',
    about: 'ten times as many files to import',
    load: async () => (await import('./growth/import.js')).importing,
  },
  {
    name: 'revisions',
    about: 'ten times as many revisions of one work',
    load: async () => (await import('./growth/revisions.js')).revisions,
  },
  {
    name: 'size',
    about: 'a work ten times as large, and comparing it with a near copy',
    load: async () => (await import('./growth/size.js')).size,
  },
  {
    name: 'clients',
    about: 'ten times as many clients, each editing',
    load: async () => (await import('./growth/clients.js')).clients,
  },
  {
    name: 'nodes',
    about: 'ten times as many nodes, in the simulated world',
    load: async () => (await import('./growth/nodes.js')).nodes,
  },
  {
    name: 'records',
    about: 'ten times as many documents in the REST API: reads by id and key, and pages',
    load: async () => (await import('./growth/records.js')).records,
  },
  {
    name: 'merge',
    about: 'two long branches, apart and colliding',
    load: async () => (await import('./features/merge.js')).merge,
  },
  {
    name: 'hypertext',
    about: 'links, searches and comparisons, on real text',
    load: async () => (await import('./features/hypertext.js')).hypertext,
  },
  {
    name: 'web',
    about: 'the web app in Chromium, with a large library and a large work',
    load: async () => (await import('./features/web.js')).web,
  },
  {
    name: 'soak',
    about: 'memory over ten minutes of mixed load on two nodes; it runs only by name',
    isLong: true,
    load: async () => (await import('./growth/soak.js')).soak,
  },
];
