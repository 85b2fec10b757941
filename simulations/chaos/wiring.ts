import { Proxy } from './proxy.js';

/** One proxy for each way that a node can dial another, and no way round them. */
export class Wiring {
  private constructor(
    private readonly ways: readonly {
      readonly from: number;
      readonly to: number;
      readonly proxy: Proxy;
    }[],
    /** It leads nowhere. Nodes announce it in place of their true addresses. */
    private readonly deadEnd: Proxy,
  ) {}

  static async start(nodes: readonly number[]): Promise<Wiring> {
    const pairs = nodes.flatMap((from) =>
      nodes.filter((to) => to !== from).map((to) => ({ from, to })),
    );
    const ways = await Promise.all(
      pairs.map(async (pair) => ({ ...pair, proxy: await Proxy.start() })),
    );
    return new Wiring(ways, await Proxy.start());
  }

  flagsOf(node: number): string[] {
    const peers = this.ways.flatMap(({ from, proxy }) =>
      from === node ? ['--peer', `127.0.0.1:${proxy.port}`] : [],
    );
    return [...peers, '--p2p-announce', `/ip4/127.0.0.1/tcp/${this.deadEnd.port}`];
  }

  doorsOf(node: number): Proxy[] {
    return this.ways.flatMap(({ to, proxy }) => (to === node ? proxy : []));
  }

  around(node: number): Proxy[] {
    return this.ways.flatMap(({ from, to, proxy }) => (from === node || to === node ? proxy : []));
  }

  /** Holds what one side sends to the rest, and unless it is one-way, the reverse. Returns the cure. */
  partition(side: readonly number[], isOneWay: boolean): () => void {
    const cures = this.ways.flatMap(({ from, to, proxy }) => {
      if (side.includes(from) === side.includes(to)) return [];
      if (isOneWay) return [proxy.hold(side.includes(from) ? 'inward' : 'outward')];
      return [proxy.hold('inward'), proxy.hold('outward')];
    });
    return () => cures.forEach((cure) => cure());
  }

  close(): void {
    for (const { proxy } of this.ways) proxy.close();
    this.deadEnd.close();
  }
}
