/** The machine lacks something that a benchmark needs. It is no failure. */
export class Skipped extends Error {}
